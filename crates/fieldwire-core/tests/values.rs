//! Ranges and display of the values.

use fieldwire_core::{Emissivity, Temperature, Temperatures};

#[test]
fn temperatures_display_with_sign_and_both_decimals() {
    for (centi, text) in [
        (3650, "36.50 °C"),
        (0, "0.00 °C"),
        (-5, "-0.05 °C"),
        (-2005, "-20.05 °C"),
        (i32::MIN, "-21474836.48 °C"),
    ] {
        assert_eq!(Temperature::from_centi_celsius(centi).to_string(), text);
    }
    let [object, sensor] = [3650, -150].map(Temperature::from_centi_celsius);
    assert_eq!(
        Temperatures { object, sensor }.to_string(),
        "object 36.50 °C, sensor -1.50 °C"
    );
    assert_eq!(sensor.celsius_f32(), -1.5);
}

#[test]
fn only_10_to_100_percent_is_an_emissivity() {
    let accepted = (0..=255)
        .filter_map(Emissivity::from_percent)
        .map(Emissivity::percent);
    assert!(accepted.eq(10..=100));
    assert_eq!(Emissivity::MIN.to_string(), "0.10");
    assert_eq!(Emissivity::FACTORY.to_string(), "0.97");
    assert_eq!(Emissivity::MAX.to_string(), "1.00");
    assert_eq!(Emissivity::FACTORY.fraction_f32(), 0.97);
}
