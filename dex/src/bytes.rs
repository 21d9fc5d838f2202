//! Little-endian and LEB128 reads that cannot fail.
//!
//! A read past the end gives zero. That costs the same bounds check as a panic would, and lets accessors return plain
//! values. The validator runs the same decoders and then asks whether the cursor stayed sound.

/// The `N` bytes at `offset`, or zeros.
#[inline(always)]
fn array_at<const N: usize>(bytes: &[u8], offset: usize) -> [u8; N] {
    tail(bytes, offset).first_chunk().copied().unwrap_or([0; N])
}

#[inline(always)]
pub(crate) fn u16_at(bytes: &[u8], offset: usize) -> u16 {
    u16::from_le_bytes(array_at(bytes, offset))
}

#[inline(always)]
pub(crate) fn u32_at(bytes: &[u8], offset: usize) -> u32 {
    u32::from_le_bytes(array_at(bytes, offset))
}

/// Everything from `offset` on.
#[inline(always)]
pub(crate) fn tail(bytes: &[u8], offset: usize) -> &[u8] {
    bytes.get(offset..).unwrap_or(&[])
}

/// `count` records of `N` bytes at `offset`, or `None` if they do not fit.
#[inline(always)]
pub(crate) fn records<const N: usize>(bytes: &[u8], offset: usize, count: u32) -> Option<&[[u8; N]]> {
    tail(bytes, offset).as_chunks().0.get(..count as usize)
}

/// A position in variable-length data.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cursor<'a> {
    rest: &'a [u8],
    failed: bool,
}

impl<'a> Cursor<'a> {
    #[inline]
    pub fn new(bytes: &'a [u8], offset: usize) -> Self {
        Self { rest: tail(bytes, offset), failed: false }
    }

    /// The bytes not yet read.
    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    /// Whether a read ran off the end or met something malformed.
    #[inline]
    pub fn failed(&self) -> bool {
        self.failed
    }

    /// Gives up: every later read yields zero.
    pub fn fail(&mut self) {
        *self = Self { rest: &[], failed: true };
    }

    #[inline]
    pub fn u8(&mut self) -> u8 {
        let Some((&byte, rest)) = self.rest.split_first() else {
            self.fail();
            return 0;
        };
        self.rest = rest;
        byte
    }

    /// A LEB128 number and how many bits it was stored in.
    #[inline]
    fn leb(&mut self) -> (u32, u32) {
        let mut value = 0;
        for group in 0..5 {
            let byte = self.u8();
            value |= u32::from(byte & 0x7f) << (7 * group);
            if byte < 0x80 {
                return (value, 7 * (group + 1));
            }
        }
        self.fail();
        (0, 32)
    }

    #[inline]
    pub fn uleb(&mut self) -> u32 {
        self.leb().0
    }

    #[inline]
    pub fn sleb(&mut self) -> i32 {
        let (value, bits) = self.leb();
        let unused = 32u32.saturating_sub(bits);
        ((value << unused) as i32) >> unused
    }

    /// An index stored plus one, so that zero means none.
    #[inline]
    pub fn optional_uleb(&mut self) -> Option<u32> {
        self.uleb().checked_sub(1)
    }

    /// The number of entries that follow. Each takes a byte at least, which bounds every loop by the file's size.
    #[inline]
    pub fn count(&mut self) -> u32 {
        let count = self.uleb();
        self.bounded(count)
    }

    /// `count`, unless that many entries cannot fit in what is left.
    #[inline]
    pub fn bounded(&mut self, count: u32) -> u32 {
        if count as usize > self.rest.len() {
            self.fail();
            return 0;
        }
        count
    }
}
