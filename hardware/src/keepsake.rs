//! Text that is left in RAM for the next boot. A reset does not clear RAM, but after a power cut it holds junk, so the
//! text has a checksum.

use core::fmt;

/// The checksum, the length and a flag come first.
const HEADER: usize = 8 + 4 + 1;

/// FNV-1a. RAM that is all zeros or all ones does not pass it.
fn checksum(bytes: &[u8]) -> [u8; 8] {
    let mix = |hash: u64, byte: &u8| (hash ^ u64::from(*byte)).wrapping_mul(0x100_0000_01b3);
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, mix).to_le_bytes()
}

/// The text and the flag that have been left in `ram`, if any. They are gone from there afterwards.
pub fn take(ram: &mut [u8]) -> Option<(&[u8], bool)> {
    let (sum, rest) = ram.split_first_chunk_mut::<8>()?;
    let length = u32::from_le_bytes(*rest.first_chunk()?) as usize;
    let sealed = rest.get(..HEADER - 8 + length)?;
    (core::mem::take(sum) == checksum(sealed)).then(|| (&sealed[HEADER - 8..], sealed[4] != 0))
}

/// Writes such text, and drops what does not fit.
pub struct Writer<'a> {
    ram: &'a mut [u8],
    end: usize,
}

impl<'a> Writer<'a> {
    /// `ram` must have room for a few words at least.
    pub fn new(ram: &'a mut [u8]) -> Self {
        Self { ram, end: HEADER }
    }

    /// Makes the text so far valid, and returns the part of the RAM that it takes.
    pub fn seal(&mut self, flag: bool) -> &mut [u8] {
        let (sum, sealed) = self.ram[..self.end].split_at_mut(8);
        sealed[..4].copy_from_slice(&((self.end - HEADER) as u32).to_le_bytes());
        sealed[4] = flag.into();
        sum.copy_from_slice(&checksum(sealed));
        &mut self.ram[..self.end]
    }
}

impl fmt::Write for Writer<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let count = text.len().min(self.ram.len() - self.end);
        self.ram[self.end..][..count].copy_from_slice(&text.as_bytes()[..count]);
        self.end += count;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use core::fmt::Write;

    use super::*;

    #[test]
    fn text_is_found_once_and_only_if_it_is_whole() {
        let mut ram = [0; HEADER + 4];
        let mut writer = Writer::new(&mut ram);
        write!(writer, "a fault").unwrap();
        writer.seal(true);
        for index in 0..ram.len() {
            let mut decayed = ram;
            decayed[index] ^= 1;
            assert_eq!(take(&mut decayed), None);
        }
        assert_eq!(take(&mut ram), Some((&b"a fa"[..], true)));
        assert_eq!([take(&mut ram), take(&mut [0; 64]), take(&mut [0xff; 64])], [None; 3]);
    }
}
