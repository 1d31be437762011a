//! The replies of DTPML and ThermoBlock on all five links, against the oracle.

#![no_main]

use std::sync::LazyLock;

use fieldwire_tests::oracle::{Decoder, catalogue, check, words};

static DECODERS: LazyLock<Vec<Decoder>> = LazyLock::new(catalogue::thermometers);

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    check(&DECODERS, input);
    if let [address, first, second, third, ..] = *input {
        words::check_smbus(address & 0x7F, [first, second, third]);
        words::check_spi([first, second, third]);
    }
});
