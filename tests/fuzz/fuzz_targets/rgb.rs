//! The RGB controller's replies, against the oracle.

#![no_main]

use std::sync::LazyLock;

use fieldwire_tests::oracle::{Decoder, catalogue, check};

static DECODERS: LazyLock<Vec<Decoder>> = LazyLock::new(catalogue::rgb);

libfuzzer_sys::fuzz_target!(|input: &[u8]| check(&DECODERS, input));
