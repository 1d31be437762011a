//! `examples/stm32` in QEMU.

use std::time::Duration;

use fieldwire_emulators::Run;

use crate::bus::{self, ADC, Bus, DTPML, THERMOBLOCK};

#[test]
fn rs485_bus() {
    let (bus, bench) = Bus::new();
    let mut run = Run::stm32("rs485_bus", bench);
    run.expect(&[DTPML, THERMOBLOCK, ADC]);
    bus.lose_and_regain_the_dtpml(&mut run);
    bus.damage_a_reply_of_the_adc(&mut run);
    bus.assert_unchanged();
}

#[test]
fn rs485_bus_with_pymodbus() {
    bus::read_from_pymodbus(|bench| Run::stm32("rs485_bus", bench));
}

#[test]
fn superloop() {
    let (bus, bench) = Bus::new();
    let mut run = Run::stm32("superloop", bench);
    run.expect(&[DTPML, THERMOBLOCK]);
    bus.lose_and_regain_the_dtpml(&mut run);
    bus.assert_unchanged();

    // The LED kept its pace through all that, timeouts of 50 ms included.
    let toggles = run.bench.led_writes;
    assert!(toggles.len() >= 10, "{toggles:?}");
    let pace = Duration::from_millis(99)..Duration::from_millis(101);
    for pair in toggles.windows(2) {
        assert!(pace.contains(&(pair[1] - pair[0])), "{toggles:?}");
    }
}
