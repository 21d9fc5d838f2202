//! The chip between the Ethernet controller and the cable, which is called a PHY. A Pi 4's is a BCM54213.
//!
//! Its 16-bit registers are reached over a slow serial bus, MDIO, which the controller runs.

use crate::{Bus, TimedOut, wait_until};

/// The controller's register for that bus, and its bits.
const MDIO: usize = 0xe14;
const BUSY: u32 = 1 << 29;
const FAILED: u32 = 1 << 28;
const READ: u32 = 1 << 27;
const WRITE: u32 = 1 << 26;
const THIS_PHY: u32 = 1 << 21;

/// The registers that IEEE 802.3 gives every PHY.
const CONTROL: u32 = 0;
const STATUS: u32 = 1;
const OWN_MODES: u32 = 4;
const PARTNER_MODES: u32 = 5;
const OWN_GIGABIT: u32 = 9;
const PARTNER_GIGABIT: u32 = 10;
const EXTENDED_CONTROL: u32 = 13;
const EXTENDED_DATA: u32 = 14;
const RESET: u16 = 1 << 15;
const NEGOTIATE: u16 = 1 << 12 | 1 << 9;
const IS_UP: u16 = 1 << 2 | 1 << 5;
const FULL_10: u16 = 1 << 6;
const HALF_100: u16 = 1 << 7;
const FULL_100: u16 = 1 << 8;
/// Those three, 10 Mbit/s one way at a time, and the mark of Ethernet.
const ALL_MODES: u16 = FULL_10 | HALF_100 | FULL_100 | 1 << 5 | 1;
/// Gigabit both ways at once, as this side offers it and as the partner does.
const OWN_FULL_1000: u16 = 1 << 9;
const PARTNER_FULL_1000: u16 = 1 << 11;

/// Broadcom's registers that delay the receive and the transmit clock. Each is a window on several hidden ones.
const AUXILIARY: u32 = 0x18;
const SHADOW: u32 = 0x1c;
const RECEIVE_DELAY: u16 = 1 << 8;
const TRANSMIT_DELAY: u16 = 1 << 9;

/// What the two ends of the cable have agreed on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mode {
    /// 10, 100 or 1000.
    pub megabits: u32,
    /// Whether only one may send at a time.
    pub is_half_duplex: bool,
}

pub(super) struct Phy<'a, B, L> {
    pub bus: &'a B,
    pub is_late: L,
}

impl<B: Bus, L: FnMut() -> bool> Phy<'_, B, L> {
    fn transfer(&mut self, command: u32, register: u32) -> Result<u32, TimedOut> {
        self.bus.write(MDIO, BUSY | command | THIS_PHY | register << 16);
        wait_until(&mut self.is_late, || self.bus.read(MDIO) & BUSY == 0)?;
        Ok(self.bus.read(MDIO))
    }

    fn read(&mut self, register: u32) -> Result<u16, TimedOut> {
        self.transfer(READ, register).and_then(|word| if word & FAILED == 0 { Ok(word as u16) } else { Err(TimedOut) })
    }

    fn write(&mut self, register: u32, value: u16) -> Result<(), TimedOut> {
        self.transfer(WRITE | u32::from(value), register).map(drop)
    }

    /// Resets it, and has it start to agree on a mode with the other end.
    pub fn start(&mut self) -> Result<(), TimedOut> {
        self.write(CONTROL, RESET)?;
        // It may not answer at all meanwhile.
        while self.read(CONTROL).unwrap_or(RESET) & RESET != 0 {
            if (self.is_late)() {
                return Err(TimedOut);
            }
        }
        // On this board the PHY delays the receive clock, and the controller the transmit clock.
        self.write(AUXILIARY, 0x7007)?;
        let receiving = self.read(AUXILIARY)?;
        self.write(AUXILIARY, receiving | 0x8007 | RECEIVE_DELAY)?;
        self.write(SHADOW, 0x0c00)?;
        let sending = self.read(SHADOW)? & 0x3ff;
        self.write(SHADOW, 0x8c00 | (sending & !TRANSMIT_DELAY))?;
        // Energy-efficient Ethernet can stall this controller. It is offered in register 60 of the extended set 7.
        for (register, value) in
            [(EXTENDED_CONTROL, 7), (EXTENDED_DATA, 60), (EXTENDED_CONTROL, 0x4007), (EXTENDED_DATA, 0)]
        {
            self.write(register, value)?;
        }
        self.write(OWN_MODES, ALL_MODES)?;
        self.write(OWN_GIGABIT, OWN_FULL_1000)?;
        self.write(CONTROL, NEGOTIATE)
    }

    /// The mode, if the link is up and has stayed up since the last call.
    pub fn mode(&mut self) -> Result<Option<Mode>, TimedOut> {
        if self.read(STATUS)? & IS_UP != IS_UP {
            return Ok(None);
        }
        let offered = self.read(PARTNER_MODES)?;
        let (megabits, is_half_duplex) = match self.read(PARTNER_GIGABIT)? & PARTNER_FULL_1000 {
            0 if offered & (FULL_100 | HALF_100) != 0 => (100, offered & FULL_100 == 0),
            0 => (10, offered & FULL_10 == 0),
            _ => (1000, false),
        };
        Ok(Some(Mode { megabits, is_half_duplex }))
    }
}
