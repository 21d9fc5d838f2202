//! Text that is left in RAM for the next boot.
//!
//! A reset does not clear RAM, but a Pi does not refresh it meanwhile, and some bits in a hundred may decay. So there
//! are several copies, and each bit is what most of them say. After a power cut RAM holds junk, which lacks the mark.

use alloc::vec::Vec;
use core::fmt;

const COPIES: usize = 7;
const MARK: [u8; 16] = *b"burin last fault";
/// How many of the mark's bits may be wrong even so.
const TOLERANCE: u32 = 8;
/// Where the two flags are, each of which is a whole byte, and the length, and the text.
const FLAGS: usize = MARK.len();
const LENGTH: usize = FLAGS + 2;
const TEXT: usize = LENGTH + 2;

fn copy_size(ram: &[u8]) -> usize {
    (ram.len() / COPIES).min(u16::MAX.into())
}

fn read(ram: &[u8], at: usize) -> u8 {
    let votes = |bit: u8| (0..COPIES).filter(|copy| ram[copy * copy_size(ram) + at] & bit != 0).count();
    (0..8).map(|shift| 1 << shift).filter(|&bit| votes(bit) > COPIES / 2).sum()
}

/// Writes as many of `bytes` as fit, and returns how many.
fn write(ram: &mut [u8], at: usize, bytes: &[u8]) -> usize {
    let size = copy_size(ram);
    let bytes = &bytes[..bytes.len().min(size - at)];
    (0..COPIES).for_each(|copy| ram[copy * size + at..][..bytes.len()].copy_from_slice(bytes));
    bytes.len()
}

/// The text and the flags that have been left in `ram`, if any. They are gone from there afterwards. A character here
/// and there may be wrong.
pub fn take(ram: &mut [u8]) -> Option<(Vec<u8>, [bool; 2])> {
    let wrong: u32 = MARK.iter().enumerate().map(|(at, byte)| (read(ram, at) ^ byte).count_ones()).sum();
    (wrong <= TOLERANCE).then_some(())?;
    write(ram, 0, &MARK.map(|byte| !byte));
    let end = TEXT + usize::from(u16::from_le_bytes([read(ram, LENGTH), read(ram, LENGTH + 1)]));
    let text = (TEXT..end.min(copy_size(ram))).map(|at| read(ram, at)).collect();
    Some((text, [FLAGS, FLAGS + 1].map(|at| read(ram, at).count_ones() > 4)))
}

/// Writes such text, and drops what does not fit.
pub struct Writer<'a> {
    ram: &'a mut [u8],
    end: usize,
}

impl<'a> Writer<'a> {
    /// `ram` must have some hundreds of bytes at least.
    pub fn new(ram: &'a mut [u8]) -> Self {
        Self { ram, end: TEXT }
    }

    /// Makes the text so far valid, and returns the RAM.
    pub fn seal(&mut self, flags: [bool; 2]) -> &mut [u8] {
        write(self.ram, FLAGS, &flags.map(|flag| if flag { u8::MAX } else { 0 }));
        write(self.ram, LENGTH, &((self.end - TEXT) as u16).to_le_bytes());
        write(self.ram, 0, &MARK);
        self.ram
    }
}

impl fmt::Write for Writer<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.end += write(self.ram, self.end, text.as_bytes());
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec;
    use core::fmt::Write;

    use super::*;

    fn left(text: &str, room: usize) -> Vec<u8> {
        let mut ram = vec![0; COPIES * (TEXT + room)];
        let mut writer = Writer::new(&mut ram);
        write!(writer, "{text}").unwrap();
        writer.seal([true, false]).to_vec()
    }

    #[test]
    fn text_is_found_once_and_junk_never() {
        let mut ram = left("a fault", 4);
        assert_eq!(take(&mut ram), Some((b"a fa".into(), [true, false])));
        assert_eq!([take(&mut ram), take(&mut [0; 700]), take(&mut [0xff; 700])], [None, None, None]);
    }

    #[test]
    fn it_can_still_be_read_when_one_bit_in_sixteen_has_decayed() {
        let (text, mut state) = ("a fault ".repeat(250), 1_u64);
        let mut random = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 56) as u8
        };
        let mut ram = left(&text, 4000);
        ram.iter_mut().for_each(|byte| *byte ^= random() & random() & random() & random());
        let (found, flags) = take(&mut ram).unwrap();
        assert_eq!((found.len(), flags), (text.len(), [true, false]));
        assert!(found.iter().zip(text.bytes()).filter(|(found, meant)| *found != meant).count() < 20);
    }
}
