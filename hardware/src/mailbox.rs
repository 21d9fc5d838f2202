//! Asking a Raspberry Pi's firmware, which runs on the GPU: the mailbox, its property messages, and the screen.
//!
//! A message is a list of tags in RAM, each a question whose values the firmware overwrites with the answer. Only the
//! message's address goes through the mailbox.

use alloc::vec::Vec;

use burin_abi::addr::PhysAddr;

use crate::{Bus, TimedOut, wait_until};

pub use crate::compat::has_monitor;

const READ: usize = 0x00;
const READ_STATUS: usize = 0x18;
const WRITE: usize = 0x20;
const WRITE_STATUS: usize = 0x38;
const EMPTY: u32 = 1 << 30;
const FULL: u32 = 1 << 31;
const PROPERTY_CHANNEL: u32 = 8;

/// The GPU reaches only this much RAM, and sees it without its own cache at [`UNCACHED`].
pub const REACH: usize = 1 << 30;
const UNCACHED: u32 = 0xc000_0000;
/// Marks a message, or one of its tags, as answered.
const ANSWERED: u32 = 1 << 31;

/// Hands the firmware the message at `address`, a multiple of 16 within [`REACH`], and waits for it to come back.
pub fn post(mailbox: &impl Bus, address: PhysAddr, mut is_late: impl FnMut() -> bool) -> Result<(), TimedOut> {
    assert!(address.0 < REACH && address.0.is_multiple_of(16), "the firmware cannot read a message at {address:x?}");
    let letter = address.0 as u32 | UNCACHED | PROPERTY_CHANNEL;
    let receive = || (mailbox.read(READ_STATUS) & EMPTY == 0).then(|| mailbox.read(READ));
    // The answer to a message that was given up on must not pass for this one's.
    wait_until(&mut is_late, || receive().is_none())?;
    wait_until(&mut is_late, || mailbox.read(WRITE_STATUS) & FULL == 0)?;
    mailbox.write(WRITE, letter);
    wait_until(&mut is_late, || receive() == Some(letter))
}

/// Whatever gets a message to the firmware and back.
pub trait Firmware {
    /// Lets the firmware read and overwrite `message`. Returns whether it did.
    fn exchange(&self, message: &mut [u32]) -> bool;

    /// Asks about each tag in one message. Returns whether all were answered, each in place of its values.
    fn ask(&self, tags: &mut [(u32, &mut [u32])]) -> bool {
        let mut message = Vec::from([0, 0]);
        for (tag, values) in tags.iter() {
            message.extend([*tag, size_of_val(*values) as u32, 0].iter().chain(values.iter()));
        }
        message.push(0);
        message[0] = size_of_val(&message[..]) as u32;
        if !self.exchange(&mut message) || message[1] != ANSWERED {
            return false;
        }
        let mut rest = &message[2..];
        tags.iter_mut().all(|(_, values)| {
            let answer = rest.split_off(..3 + values.len()).expect("the message was made from these tags");
            values.copy_from_slice(&answer[3..]);
            // An answer of no length is how QEMU passes over a tag that it does not know.
            answer[2] & ANSWERED != 0 && (answer[2] != ANSWERED || values.is_empty())
        })
    }
}

const GET_EDID_BLOCK: u32 = 0x3_0020;
const ALLOCATE_BUFFER: u32 = 0x4_0001;
const GET_DISPLAY_SIZE: u32 = 0x4_0003;
const GET_PITCH: u32 = 0x4_0008;
const GET_DISPLAY_COUNT: u32 = 0x4_0013;
const SET_DISPLAY_SIZE: u32 = 0x4_8003;
const SET_BUFFER_SIZE: u32 = 0x4_8004;
const SET_DEPTH: u32 = 0x4_8005;
const SET_PIXEL_ORDER: u32 = 0x4_8006;
const SET_ALPHA_MODE: u32 = 0x4_8007;
const BLUE_FIRST: u32 = 0;
const IGNORE_ALPHA: u32 = 2;
/// With no screen, some firmware reports a size of a few pixels.
const SMALLEST_SIDE: u32 = 64;

/// The pixels on the screen, each a `u32` of the form `0x00RRGGBB`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Framebuffer {
    /// The top left one.
    pub start: PhysAddr,
    /// How many there are in a row.
    pub width: u32,
    /// How many rows there are.
    pub height: u32,
    /// How many pixels apart the rows start.
    pub stride: u32,
}

/// Has the firmware make a framebuffer of the screen's size, if there is a screen.
pub fn open_screen(firmware: &impl Firmware) -> Option<Framebuffer> {
    let (mut count, mut size) = ([0], [0, 0]);
    // Older firmware does not count displays.
    let has_none = firmware.ask(&mut [(GET_DISPLAY_COUNT, &mut count)]) && count == [0];
    if has_none || !firmware.ask(&mut [(GET_DISPLAY_SIZE, &mut size)]) || size[0].min(size[1]) < SMALLEST_SIDE {
        return None;
    }
    let (mut display, mut depth, mut buffer, mut pitch) = (size, [u32::BITS], [4096, 0], [0]);
    let is_answered = firmware.ask(&mut [
        (SET_DISPLAY_SIZE, &mut display),
        (SET_BUFFER_SIZE, &mut size),
        (SET_DEPTH, &mut depth),
        (SET_PIXEL_ORDER, &mut [BLUE_FIRST]),
        (SET_ALPHA_MODE, &mut [IGNORE_ALPHA]),
        (ALLOCATE_BUFFER, &mut buffer),
        (GET_PITCH, &mut pitch),
    ]);
    let ([width, height], [address, bytes], stride) = (size, buffer, pitch[0] / 4);
    let fits = width <= stride && u64::from(pitch[0]) * u64::from(height) <= bytes.into();
    let start = PhysAddr((address & !UNCACHED) as usize);
    (is_answered && depth == [u32::BITS] && start.0 != 0 && fits).then_some(Framebuffer {
        start,
        width,
        height,
        stride,
    })
}

/// Whether a display has described itself, which an emulator's window does not.
pub fn has_display(firmware: &impl Firmware) -> bool {
    // The block's number, a status, and 128 bytes.
    let mut block = [0; 34];
    firmware.ask(&mut [(GET_EDID_BLOCK, &mut block)]) && block[1] == 0
}

/// Has the cores run as fast as they may. The firmware leaves them at 600 MHz for the system to raise, and slows them
/// by itself when they are hot. Returns the new rate in hertz.
pub fn raise_cpu_clock(firmware: &impl Firmware) -> Option<u32> {
    const GET_MAX_CLOCK_RATE: u32 = 0x3_0004;
    const SET_CLOCK_RATE: u32 = 0x3_8002;
    const CPU_CLOCK: u32 = 3;
    let mut most = [CPU_CLOCK, 0];
    (firmware.ask(&mut [(GET_MAX_CLOCK_RATE, &mut most)]) && most[1] > 0).then_some(())?;
    // The zero lets the firmware raise the voltage too.
    let mut rate = [CPU_CLOCK, most[1], 0];
    firmware.ask(&mut [(SET_CLOCK_RATE, &mut rate)]).then_some(rate[1])
}
