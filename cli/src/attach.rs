//! `--attach`: the chips that QEMU can put on its Pi's I2C bus.

use crate::failure::{Result, bad_input};

/// QEMU's name for each, its usual address, and its property for the temperature that it measures, if that can be set.
const CHIPS: [(&str, u8, Option<&str>); 7] = [
    ("tmp105", 0x48, Some("temperature")),
    ("tmp421", 0x4c, Some("temperature0")),
    ("emc1413", 0x4c, Some("temperature0")),
    ("dps310", 0x77, None),
    ("lsm303dlhc_mag", 0x1e, None),
    ("ds1338", 0x68, None),
    ("at24c-eeprom", 0x50, None),
];

/// What QEMU is to be told.
#[derive(Debug, Default)]
pub struct Chips {
    /// The value of a `-device` for each.
    pub devices: Vec<String>,
    /// Commands for its monitor. A chip forgets its settings at the reset with which the machine starts.
    pub settings: String,
}

pub fn resolve(options: &[String]) -> Result<Chips> {
    let (mut chips, mut taken) = (Chips::default(), Vec::new());
    for option in options {
        let bad = |why: &str| bad_input!("--attach {option}: {why}");
        let (chip, celsius) = option.split_once('=').map_or((&**option, None), |(chip, value)| (chip, Some(value)));
        let (name, address) = chip.split_once('@').map_or((chip, None), |(name, address)| (name, Some(address)));
        let (name, usual, property) = CHIPS
            .into_iter()
            .find(|chip| chip.0.eq_ignore_ascii_case(name))
            .ok_or_else(|| bad(&format!("the chips are {}", CHIPS.map(|chip| chip.0).join(", "))))?;
        let address =
            address.map_or(Some(usual), parse_address).ok_or_else(|| bad("an address is from 0x08 to 0x77"))?;
        if taken.contains(&address) {
            return Err(bad(&format!("another chip has the address {address:#04x}")));
        }
        taken.push(address);
        let size = if name == "at24c-eeprom" { ",rom-size=4096" } else { "" };
        chips.devices.push(format!("{name},bus=i2c-bus.1,address={address},id=chip{address}{size}"));
        if let Some(celsius) = celsius {
            let property = property.ok_or_else(|| bad("this chip has no temperature to set"))?;
            let celsius = celsius.parse().ok().filter(|it| (-40.0..=125.0).contains(it));
            let celsius: f64 = celsius.ok_or_else(|| bad("a temperature is from -40 to 125"))?;
            chips.settings += &format!("qom-set chip{address} {property} {}\n", (1000.0 * celsius).round() as i32);
        }
    }
    Ok(chips)
}

fn parse_address(text: &str) -> Option<u8> {
    let digits = text.strip_prefix("0x").or(text.strip_prefix("0X"));
    digits
        .map_or_else(|| text.parse(), |digits| u8::from_str_radix(digits, 16))
        .ok()
        .filter(|it| (8..0x78).contains(it))
}
