//! Every Modbus function's reply, against the oracle.

#![no_main]

use std::sync::LazyLock;

use fieldwire_tests::oracle::{Decoder, catalogue, check};

static DECODERS: LazyLock<Vec<Decoder>> = LazyLock::new(catalogue::modbus);

libfuzzer_sys::fuzz_target!(|input: &[u8]| check(&DECODERS, input));
