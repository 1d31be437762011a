//! Inputs with which the fuzz targets have found a fault.

use fieldwire_serial::Error;
use fieldwire_tests::frames::hex;
use fieldwire_tests::oracle::catalogue::named;

#[test]
fn a_few_bytes_behind_a_glitch_are_damage_and_not_silence() {
    for (name, received) in [
        ("Modbus 03", "00 0A"),
        ("ID change", "FF 06"),
        ("read format", "FF FF 29"),
        ("sensor data", "00 2A"),
    ] {
        for outcome in named(name).decode(&hex(received)) {
            assert_eq!(outcome, Err(Error::Damaged), "{name}");
        }
    }
}
