//! What can be built, and how values and errors read.

use cdaq1812::{Address, BaudRate, Channel, Format, Reading};
use dtpml::{Emissivity, SensorId, SpiError};
use rgb_ctrl::{
    Alarms, BathTemperature, Counts, Limit, Mode, Nak, Normality, Orp, Quantity, SpecificGravity,
};
use thermoblock::{I2cAddress, I2cError, Setting};

#[test]
fn only_what_the_device_takes_can_be_built() {
    for n in 0..=u8::MAX {
        let within = |last| (1..=last).contains(&n).then_some(n);
        assert_eq!(SensorId::new(n).map(SensorId::get), within(200));
        assert_eq!(I2cAddress::new(n).map(I2cAddress::get), within(127));
        assert_eq!(Address::new(n).map(Address::get), within(247));
        assert_eq!(Channel::new(n).map(Channel::get), within(8));
    }
    let rates = (0..=250_000)
        .filter_map(BaudRate::new)
        .map(BaudRate::bits_per_second);
    assert!(rates.eq([4_800, 9_600, 19_200, 38_400, 57_600, 115_200]));
}

#[test]
fn the_constants_are_the_manuals() {
    assert_eq!((dtpml::BAUD_RATE, dtpml::POWER_UP_MS), (19_200, 200));
    assert_eq!(
        (dtpml::SPI_MIN_INTERVAL_MS, dtpml::RS485_MIN_INTERVAL_MS),
        (20, 50)
    );
    assert_eq!(dtpml::SPI_MODE, embedded_hal::spi::MODE_3);
    assert_eq!(
        (thermoblock::BAUD_RATE, thermoblock::POWER_UP_MS),
        (19_200, 200)
    );
    assert_eq!(thermoblock::MIN_INTERVAL_MS, 100);
    assert_eq!((cdaq1812::BAUD_RATE, rgb_ctrl::BAUD_RATE), (9_600, 9_600));
}

#[test]
fn a_refusal_keeps_its_code() {
    let documented = [Nak::CHECKSUM, Nak::FRAME, Nak::UNKNOWN_COMMAND];
    assert_eq!(documented.map(Nak::code), [1, 2, 3]);
    assert_eq!(Nak::from_code(0xC8).code(), 0xC8);
}

#[test]
fn a_quantity_keeps_its_number() {
    for n in [i16::MIN, -5, 720, i16::MAX] {
        let kept = [
            Counts::from_counts(n).counts(),
            Orp::from_millivolts(n).millivolts(),
            Normality::from_centi_normal(n).centi_normal(),
            SpecificGravity::from_thousandths(n).thousandths(),
            BathTemperature::from_deci_celsius(n).deci_celsius(),
        ];
        assert_eq!(kept, [n; 5]);
    }
}

#[test]
fn a_driver_tells_whom_it_talks_to() {
    use modbus_rtu_core::{Device, UnitId};

    let (clock, config) = (fieldwire_sim::Clock::new(), dtpml::Config::new(9_600));
    let port = || fieldwire_sim::serial::Line::rs485(&clock, 9_600).port();
    let mut blocking = dtpml::Line::new(port(), clock.delay(), config);
    let mut asynch = dtpml::asynch::Line::new(port(), clock.delay(), config);
    let (unit, address) = (UnitId::new(7).unwrap(), Address::new(7).unwrap());

    assert_eq!(Device::new(&mut blocking, unit).unit(), unit);
    assert_eq!(
        modbus_rtu_core::asynch::Device::new(&mut asynch, unit).unit(),
        unit
    );
    assert_eq!(
        cdaq1812::Cdaq1812::new(blocking, address).address(),
        address
    );
    assert_eq!(
        cdaq1812::asynch::Cdaq1812::new(asynch, address).address(),
        address
    );
}

#[test]
fn a_shift_is_wanted_minus_reading_plus_the_old_shift() {
    let shift = |old, reading, wanted| {
        let [old, reading, wanted] = [old, reading, wanted].map(Orp::from_millivolts);
        old.recalibrated(reading, wanted).map(Orp::millivolts)
    };
    assert_eq!(shift(5, 580, 560), Ok(-15));
    assert_eq!(shift(0, 0, i16::MAX), Ok(i16::MAX));
    assert_eq!(shift(-1, 0, -i16::MAX), Ok(i16::MIN));
    // Only the result has to fit, not the difference on the way to it.
    assert_eq!(shift(i16::MIN, -30_000, 30_000), Ok(27_232));

    let overflow = Err(rgb_ctrl::ProtocolError::ShiftOverflow);
    assert_eq!(shift(1, 0, i16::MAX), overflow);
    assert_eq!(shift(-1, 0, i16::MIN), overflow);
    assert_eq!(shift(i16::MAX, i16::MIN, i16::MAX), overflow);
}

#[test]
fn values_display_with_their_sign_and_unit() {
    let cases: [(&dyn ToString, _); 16] = [
        (&Reading::from_millivolts(4_013), "4.013 V"),
        (&Reading::from_millivolts(-5), "-0.005 V"),
        (&Reading::from_millivolts(0), "0.000 V"),
        (&Channel::Ai8, "AI 8"),
        (&BaudRate::B115200, "115200"),
        (&I2cAddress::FACTORY, "0x3A"),
        (&Counts::from_counts(i16::MIN), "-32768"),
        (&Orp::from_millivolts(580), "580 mV"),
        (&Normality::from_centi_normal(70), "0.70 N"),
        (&Normality::from_centi_normal(-5), "-0.05 N"),
        (&Normality::from_centi_normal(0), "0.00 N"),
        (&SpecificGravity::from_thousandths(1_008), "1.008"),
        (&BathTemperature::from_deci_celsius(-1), "-0.1 °C"),
        (&Mode::from_bits_retain(0x8A), "ACID_PUMP | AUTO | 0x80"),
        (&Alarms::from_bits_retain(0x1800), "FLOW | 0x1000"),
        (&Alarms::empty(), "none"),
    ];
    for (value, text) in cases {
        assert_eq!(value.to_string(), text);
    }
    assert_eq!(Reading::from_millivolts(2_500).volts_f32(), 2.5);
}

#[test]
fn errors_name_their_cause() {
    let not_stored = I2cError::NotStored {
        previous: Some(Setting::Emissivity(Emissivity::FACTORY)),
        cause: Some("no ACK"),
    };
    let wrong_format = cdaq1812::ProtocolError::WrongFormat {
        expected: Format::Hex,
    };
    let cases: [(&dyn std::error::Error, _); 9] = [
        (&SpiError::<()>::NotPresent(0xFF), "no sensor is answering"),
        (&I2cError::<()>::Damaged, "packet error code"),
        (&I2cError::<()>::SensorFlag, "error flag"),
        (
            &not_stored,
            "it held emissivity 0.97; I2C bus error: \"no ACK\"",
        ),
        (&dtpml::ProtocolError::InvalidEmissivity(101), "101 %"),
        (&wrong_format, "not sending the HEX format"),
        (&Nak::UNKNOWN_COMMAND, "NAK 3 (unknown command)"),
        (
            &rgb_ctrl::ProtocolError::OutOfOrder(Limit::Hcl),
            "HCl limits are out of order",
        ),
        (&rgb_ctrl::ProtocolError::NotManual, "only in manual mode"),
    ];
    for (error, words) in cases {
        assert!(error.to_string().contains(words), "{error}");
    }
}
