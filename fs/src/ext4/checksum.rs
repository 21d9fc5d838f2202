//! CRC-32C as ext4 and its journal use it: a sum continues from any earlier one, and is never inverted.

use crc::{Algorithm, CRC_32_ISCSI, Crc, Table};

const UNINVERTED: Algorithm<u32> = Algorithm { xorout: 0, ..CRC_32_ISCSI };
static CRC: Crc<u32, Table<16>> = Crc::<u32, Table<16>>::new(&UNINVERTED);

/// What a sum with no seed starts from.
pub const START: u32 = u32::MAX;

/// Continues the sum `seed` over each of `parts`.
pub fn crc(seed: u32, parts: &[&[u8]]) -> u32 {
    // The crate takes the first value with its bits in the other order.
    let mut digest = CRC.digest_with_initial(seed.reverse_bits());
    parts.iter().for_each(|part| digest.update(part));
    digest.finalize()
}

/// The sum of `bytes`, as if the `width` bytes at `at`, where the sum itself is kept, were zeros.
pub fn crc_around(seed: u32, bytes: &[u8], at: usize, width: usize) -> u32 {
    crc(seed, &[&bytes[..at], &[0; 4][..width], &bytes[at + width..]])
}
