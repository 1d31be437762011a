//! Three kinds of device on one simulated pair.

use fieldwire_sim::devices::{Cdaq1812, Thermometer485};
use fieldwire_sim::{Clock, Device, Handle, serial};

/// A DTPML at address 1, a ThermoBlock at 2 and a Cdaq1812 at 3. The function plugs in all but the
/// one with the given index.
pub(crate) fn plant(clock: &Clock) -> (serial::Line, impl Fn(Option<usize>)) {
    let wire = serial::Line::rs485(clock, 19_200);
    let dtpml = wire.attach(Thermometer485::dtpml(1).measuring(36.5, 25.0));
    let block = wire.attach(Thermometer485::thermoblock(2).measuring(-20.05, 4.5));
    let adc = wire.attach(Cdaq1812::new(3).at_baud_rate(19_200).measuring([5.0; 8]));
    let silence = move |index| {
        connect(&dtpml, index != Some(0));
        connect(&block, index != Some(1));
        connect(&adc, index != Some(2));
    };
    (wire, silence)
}

fn connect(device: &Handle<impl Device>, plugged: bool) {
    if plugged {
        device.plug_in();
    } else {
        device.unplug();
    }
}
