//! Numbers at fixed places in a structure on a disk. ext4's are little-endian, and its journal's are big-endian.

/// The fields of a structure. Whoever calls these has checked that the field lies within it.
pub trait Fields {
    fn array<const N: usize>(&self, at: usize) -> [u8; N];
    fn put(&mut self, at: usize, bytes: &[u8]);

    fn u16(&self, at: usize) -> u16 {
        u16::from_le_bytes(self.array(at))
    }

    fn u32(&self, at: usize) -> u32 {
        u32::from_le_bytes(self.array(at))
    }

    fn big_u32(&self, at: usize) -> u32 {
        u32::from_be_bytes(self.array(at))
    }

    fn set_u16(&mut self, at: usize, value: u16) {
        self.put(at, &value.to_le_bytes());
    }

    fn set_u32(&mut self, at: usize, value: u32) {
        self.put(at, &value.to_le_bytes());
    }

    fn set_big_u32(&mut self, at: usize, value: u32) {
        self.put(at, &value.to_be_bytes());
    }
}

impl Fields for [u8] {
    #[inline]
    fn array<const N: usize>(&self, at: usize) -> [u8; N] {
        self[at..at + N].try_into().expect("the range has that length")
    }

    #[inline]
    fn put(&mut self, at: usize, bytes: &[u8]) {
        self[at..at + bytes.len()].copy_from_slice(bytes);
    }
}

/// The number whose halves these are.
pub fn join(high: u32, low: u32) -> u64 {
    (u64::from(high) << 32) | u64::from(low)
}
