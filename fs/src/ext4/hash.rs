//! The hashes by which an indexed directory orders its names. The disk says which of the three it uses.

use super::superblock::Layout;

const LEGACY: u8 = 0;
pub const HALF_MD4: u8 = 1;
const TEA: u8 = 2;
/// MD4's first state, for a disk that has no seed.
const NO_SEED: [u32; 4] = [0x6745_2301, 0xefcd_ab89, 0x98ba_dcfe, 0x1032_5476];

/// The hash of a name, which is even, if `version` is known.
pub fn hash(layout: &Layout, version: u8, name: &[u8]) -> Option<u32> {
    // The first implementation used C's `char`, whose sign depends on the processor.
    let widen = |byte: u8| if layout.has_unsigned_hash { byte.into() } else { byte as i8 as u32 };
    let mut state = if layout.hash_seed == [0; 4] { NO_SEED } else { layout.hash_seed };
    let hash = match version {
        LEGACY => legacy(name.iter().map(|&byte| widen(byte))),
        HALF_MD4 => {
            pieces(name, widen).for_each(|words| half_md4(&mut state, words));
            state[1]
        }
        TEA => {
            pieces(name, widen).for_each(|words| tea(&mut state, words));
            state[0]
        }
        _ => return None,
    };
    // The highest even number stands for the end of a directory.
    Some((hash & !1).min(u32::MAX - 3))
}

/// The name as runs of `N` words. Each is padded with the number of bytes that were left when it began.
fn pieces<const N: usize>(name: &[u8], widen: impl Fn(u8) -> u32) -> impl Iterator<Item = [u32; N]> {
    (0..name.len()).step_by(4 * N).map(move |start| {
        let mut words = [u32::from_ne_bytes([(name.len() - start) as u8; 4]); N];
        for (word, bytes) in words.iter_mut().zip(name[start..].chunks(4)) {
            *word = bytes.iter().fold(*word, |word, &byte| (word << 8).wrapping_add(widen(byte)));
        }
        words
    })
}

fn legacy(bytes: impl Iterator<Item = u32>) -> u32 {
    let (last, _) = bytes.fold((0x12a3_fe2d_u32, 0x37ab_e8f9_u32), |(last, before), byte| {
        let next = before.wrapping_add(last ^ byte.wrapping_mul(7_152_373));
        (if next >> 31 == 0 { next } else { next - 0x7fff_ffff }, last)
    });
    last << 1
}

/// MD4's three rounds, with eight steps each in place of sixteen.
fn half_md4(state: &mut [u32; 4], words: [u32; 8]) {
    let [mut a, mut b, mut c, mut d] = *state;
    let mut round = |mix: fn(u32, u32, u32) -> u32, constant: u32, order: [usize; 8], shifts: [u32; 4]| {
        for (step, index) in order.into_iter().enumerate() {
            let sum = a.wrapping_add(mix(b, c, d)).wrapping_add(words[index]).wrapping_add(constant);
            [a, b, c, d] = [d, sum.rotate_left(shifts[step % 4]), b, c];
        }
    };
    round(|x, y, z| (x & y) | (!x & z), 0, [0, 1, 2, 3, 4, 5, 6, 7], [3, 7, 11, 19]);
    round(|x, y, z| (x & y) | (x & z) | (y & z), 0x5a82_7999, [1, 3, 5, 7, 0, 2, 4, 6], [3, 5, 9, 13]);
    round(|x, y, z| x ^ y ^ z, 0x6ed9_eba1, [3, 7, 2, 6, 1, 5, 0, 4], [3, 9, 11, 15]);
    state.iter_mut().zip([a, b, c, d]).for_each(|(word, sum)| *word = word.wrapping_add(sum));
}

/// Sixteen cycles of the Tiny Encryption Algorithm, with the name as the key.
fn tea(state: &mut [u32; 4], key: [u32; 4]) {
    let [mut left, mut right, ..] = *state;
    for sum in (1..=16).map(|cycle: u32| cycle.wrapping_mul(0x9e37_79b9)) {
        let mix =
            |x: u32, key: &[u32]| (x << 4).wrapping_add(key[0]) ^ x.wrapping_add(sum) ^ (x >> 5).wrapping_add(key[1]);
        left = left.wrapping_add(mix(right, &key[..2]));
        right = right.wrapping_add(mix(left, &key[2..]));
    }
    state[0] = state[0].wrapping_add(left);
    state[1] = state[1].wrapping_add(right);
}
