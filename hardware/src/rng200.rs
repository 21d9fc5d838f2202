//! The Raspberry Pi 4's random number generator, Broadcom's RNG200.

use crate::{Bus, TimedOut, wait_until};

const CONTROL: usize = 0x00;
const BIT_COUNT: usize = 0x0c;
const BITS_TO_DISCARD: usize = 0x10;
const DATA: usize = 0x20;
const FIFO_COUNT: usize = 0x24;

const GENERATORS: u32 = 0x1fff;
const SAMPLE_AT_1_MHZ: u32 = 3 << 13;
/// The first bits after it is switched on are less random.
const WARM_UP_BITS: u32 = 0x4_0000;
/// The count of bits moves past this once it has warmed up.
const WARM: u32 = 16;

/// Fills `words`, after switching the generator on if the firmware has not.
pub fn fill(rng: &impl Bus, words: &mut [u32], mut is_late: impl FnMut() -> bool) -> Result<(), TimedOut> {
    if rng.read(CONTROL) & GENERATORS == 0 {
        rng.write(BITS_TO_DISCARD, WARM_UP_BITS);
        rng.write(CONTROL, SAMPLE_AT_1_MHZ | GENERATORS);
    }
    wait_until(&mut is_late, || rng.read(BIT_COUNT) > WARM)?;
    for word in words {
        wait_until(&mut is_late, || rng.read(FIFO_COUNT) & 0xff != 0)?;
        *word = rng.read(DATA);
    }
    Ok(())
}
