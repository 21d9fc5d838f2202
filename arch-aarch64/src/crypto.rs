//! The [leaves](burin_abi::leaves) that use the optional instructions for checksums and cryptography.
//!
//! `ID_AA64ISAR0_EL1` says which of those a core has. A Raspberry Pi 4 has only CRC32. libcore's `burin.vm.Leaves` says
//! what each function takes, and checks the bounds. A place is an object and an offset into it.

use aarch64_cpu::registers::{ID_AA64ISAR0_EL1, Readable};
use burin_abi::leaf;
use burin_abi::leaves::{Function, Leaf};
use burin_abi::object::{ArrayHeader, array_data_offset};
use core::arch::aarch64::*;

/// The function of `leaf`, if it is one of these and this core has its instructions.
pub fn function(leaf: Leaf) -> Option<Function> {
    // Each feature is a field of four bits, with the least value that will do.
    let (function, position, least): (Function, u32, u64) = match leaf {
        Leaf::Aes => (aes, 4, 1),
        Leaf::Ghash => (ghash, 4, 2),
        Leaf::Sha1 => (sha1, 8, 1),
        Leaf::Sha256 => (sha256, 12, 1),
        Leaf::Crc => (crc, 16, 1),
        _ => return None,
    };
    (ID_AA64ISAR0_EL1.get() >> position & 0xf >= least).then_some(function)
}

/// The first element of an array of `T`.
fn elements<T>(array: *mut T) -> *mut T {
    array.wrapping_byte_add(array_data_offset(size_of::<T>().ilog2()) as usize)
}

leaf! {
    #[target_feature(enable = "crc")]
    unsafe fn crc(is_castagnoli: u32, sum: u32, base: usize, offset: usize, count: u32) -> u64 {
        let (start, count, mut sum) = ((base + offset) as *const u8, count as usize, sum);
        for at in (0..count & !7).step_by(8) {
            // SAFETY: the caller has checked the bounds.
            let word = unsafe { start.add(at).cast::<u64>().read_unaligned() };
            sum = if is_castagnoli != 0 { __crc32cd(sum, word) } else { __crc32d(sum, word) };
        }
        for at in count & !7..count {
            // SAFETY: likewise.
            let byte = unsafe { start.add(at).read() };
            sum = if is_castagnoli != 0 { __crc32cb(sum, byte) } else { __crc32b(sum, byte) };
        }
        1 << 32 | u64::from(sum)
    }
}

/// The 16 big-endian words of a block of a message.
///
/// # Safety
/// There are 64 bytes at `block`.
#[inline(always)]
unsafe fn message(block: *const u8) -> [uint32x4_t; 4] {
    // SAFETY: the caller's promise.
    [0, 16, 32, 48].map(|at| unsafe { vreinterpretq_u32_u8(vrev32q_u8(vld1q_u8(block.add(at)))) })
}

/// The low 32 bits of the `root`th root of `number`, in fixed point with `fraction` bits after the point.
const fn root_bits(number: u128, root: u32, fraction: u32) -> u32 {
    let (target, mut found, mut bit) = (number << (fraction * root), 0u128, 1 << 36);
    while bit > 0 {
        if (found | bit).pow(root) <= target {
            found |= bit;
        }
        bit >>= 1;
    }
    found as u32
}

/// The constants of SHA-1 are the square roots of these numbers, times two to the 30th (FIPS 180-4, 4.2.1).
const SHA1_CONSTANTS: [u32; 4] = [root_bits(2, 2, 30), root_bits(3, 2, 30), root_bits(5, 2, 30), root_bits(10, 2, 30)];

/// Those of SHA-256 are the fractions of the cube roots of the first 64 primes (FIPS 180-4, 4.2.2).
static SHA256_CONSTANTS: [u32; 64] = {
    let (mut constants, mut count, mut number) = ([0; 64], 0, 2);
    while count < constants.len() {
        let mut divisor = 2;
        while number % divisor != 0 {
            divisor += 1;
        }
        if divisor == number {
            constants[count] = root_bits(number, 3, 32);
            count += 1;
        }
        number += 1;
    }
    constants
};

/// # Safety
/// There are five words at `state`, and 64 bytes at `block`.
#[inline]
#[target_feature(enable = "sha2")]
unsafe fn sha1_block(state: *mut u32, block: *const u8) {
    // SAFETY: the caller's promise.
    let (start, fifth, mut words) = unsafe { (vld1q_u32(state), state.add(4).read(), message(block)) };
    let (mut abcd, mut e) = (start, fifth);
    // Each step is four rounds.
    for step in 0..20 {
        let input = vaddq_u32(words[0], vdupq_n_u32(SHA1_CONSTANTS[step / 5]));
        let next = vsha1h_u32(vgetq_lane_u32(abcd, 0));
        abcd = match step / 5 {
            0 => vsha1cq_u32(abcd, e, input),
            2 => vsha1mq_u32(abcd, e, input),
            _ => vsha1pq_u32(abcd, e, input),
        };
        let [w0, w1, w2, w3] = words;
        let later = if step < 16 { vsha1su1q_u32(vsha1su0q_u32(w0, w1, w2), w3) } else { input };
        (e, words) = (next, [w1, w2, w3, later]);
    }
    // SAFETY: likewise.
    unsafe {
        vst1q_u32(state, vaddq_u32(abcd, start));
        state.add(4).write(fifth.wrapping_add(e));
    }
}

leaf! {
    #[target_feature(enable = "sha2")]
    unsafe fn sha1(state: *mut u32, data: *const u8, at: usize, blocks: u32) -> bool {
        // SAFETY: the caller has checked the bounds.
        (0..blocks as usize).for_each(|block| unsafe { sha1_block(elements(state), data.add(at + 64 * block)) });
        true
    }
}

/// # Safety
/// There are eight words at `state`, and 64 bytes at `block`.
#[inline]
#[target_feature(enable = "sha2")]
unsafe fn sha256_block(state: *mut u32, block: *const u8) {
    // SAFETY: the caller's promise.
    let (start, mut words) = unsafe { ([vld1q_u32(state), vld1q_u32(state.add(4))], message(block)) };
    let [mut abcd, mut efgh] = start;
    for (step, constants) in SHA256_CONSTANTS.chunks_exact(4).enumerate() {
        // SAFETY: there are four.
        let input = vaddq_u32(words[0], unsafe { vld1q_u32(constants.as_ptr()) });
        (abcd, efgh) = (vsha256hq_u32(abcd, efgh, input), vsha256h2q_u32(efgh, abcd, input));
        let [w0, w1, w2, w3] = words;
        let later = if step < 12 { vsha256su1q_u32(vsha256su0q_u32(w0, w1), w2, w3) } else { input };
        words = [w1, w2, w3, later];
    }
    // SAFETY: the caller's promise.
    unsafe {
        vst1q_u32(state, vaddq_u32(abcd, start[0]));
        vst1q_u32(state.add(4), vaddq_u32(efgh, start[1]));
    }
}

leaf! {
    #[target_feature(enable = "sha2")]
    unsafe fn sha256(state: *mut u32, data: *const u8, at: usize, blocks: u32) -> bool {
        // SAFETY: the caller has checked the bounds.
        (0..blocks as usize).for_each(|block| unsafe { sha256_block(elements(state), data.add(at + 64 * block)) });
        true
    }
}

/// The modes of [`aes`], as `burin.vm.Leaves` numbers them. The rest is the counter mode.
const ENCRYPT: u32 = 0;
const DECRYPT: u32 = 1;
const CHAIN_ENCRYPT: u32 = 2;
const CHAIN_DECRYPT: u32 = 3;
/// AES-256 has the most round keys.
const MAX_KEYS: usize = 15;

#[inline]
#[target_feature(enable = "aes")]
fn encrypt(keys: &[uint8x16_t], block: uint8x16_t) -> uint8x16_t {
    let [rounds @ .., before_last, last] = keys else { return block };
    veorq_u8(vaeseq_u8(rounds.iter().fold(block, |it, &key| vaesmcq_u8(vaeseq_u8(it, key))), *before_last), *last)
}

/// The JDK keeps the keys of the equivalent inverse cipher, with the last one first.
#[inline]
#[target_feature(enable = "aes")]
fn decrypt(keys: &[uint8x16_t], block: uint8x16_t) -> uint8x16_t {
    let [last, rounds @ .., before_last] = keys else { return block };
    veorq_u8(vaesdq_u8(rounds.iter().fold(block, |it, &key| vaesimcq_u8(vaesdq_u8(it, key))), *before_last), *last)
}

leaf! {
    #[target_feature(enable = "aes")]
    unsafe fn aes(
        mode: u32, key: *mut u32, chain: *mut u8,
        source: *const u8, from: usize, target: *mut u8, to: usize, blocks: u32
    ) -> bool {
        // SAFETY: the key is an `int[]`.
        let count = (unsafe { (*key.cast::<ArrayHeader>()).length.get() } as usize / 4).min(MAX_KEYS);
        let mut keys = [vdupq_n_u8(0); MAX_KEYS];
        for (index, round) in keys[..count].iter_mut().enumerate() {
            // SAFETY: that many have four elements each.
            *round = vrev32q_u8(vreinterpretq_u8_u32(unsafe { vld1q_u32(elements(key).add(4 * index)) }));
        }
        let (keys, chain) = (&keys[..count], (mode > DECRYPT).then(|| elements(chain)));
        // SAFETY: the caller has checked the bounds.
        let mut carried = chain.map_or(vdupq_n_u8(0), |chain| unsafe { vld1q_u8(chain) });
        for at in (0..blocks as usize).map(|block| 16 * block) {
            // SAFETY: likewise.
            let input = unsafe { vld1q_u8(source.add(from + at)) };
            let output = match mode {
                ENCRYPT => encrypt(keys, input),
                DECRYPT => decrypt(keys, input),
                CHAIN_ENCRYPT => {
                    carried = encrypt(keys, veorq_u8(input, carried));
                    carried
                }
                CHAIN_DECRYPT => veorq_u8(decrypt(keys, input), core::mem::replace(&mut carried, input)),
                _ => {
                    let next = vreinterpretq_p128_u8(carried).swap_bytes().wrapping_add(1).swap_bytes();
                    veorq_u8(input, encrypt(keys, core::mem::replace(&mut carried, vreinterpretq_u8_p128(next))))
                }
            };
            // SAFETY: likewise.
            unsafe { vst1q_u8(target.add(to + at), output) };
        }
        // SAFETY: likewise.
        chain.into_iter().for_each(|chain| unsafe { vst1q_u8(chain, carried) });
        true
    }
}

/// The product of two polynomials over GF(2), modulo GCM's x^128 + x^7 + x^2 + x + 1. Bit `n` is the coefficient of
/// x^n.
#[inline]
#[target_feature(enable = "aes")]
fn field_product(left: u128, right: u128) -> u128 {
    /// What x^128 is congruent to.
    const REST: u64 = 0x87;
    let [(a0, a1), (b0, b1)] = [left, right].map(|it| (it as u64, (it >> 64) as u64));
    let (low, high) = (vmull_p64(a0, b0), vmull_p64(a1, b1));
    // Karatsuba's trick gives both of the mixed products for one multiplication.
    let middle = vmull_p64(a0 ^ a1, b0 ^ b1) ^ low ^ high ^ vmull_p64((high >> 64) as u64, REST);
    low ^ middle << 64 ^ vmull_p64(high as u64 ^ (middle >> 64) as u64, REST)
}

leaf! {
    /// GCM numbers the bits of a block from the other end.
    #[target_feature(enable = "aes")]
    unsafe fn ghash(state: *mut u64, key: *mut u64, data: *const u8, at: usize, blocks: u32) -> bool {
        // SAFETY: the caller has checked the bounds.
        let [state_pair, key_pair] = [state, key].map(|array| unsafe { elements(array).cast::<[u64; 2]>().read() });
        let [mut sum, key] =
            [state_pair, key_pair].map(|[high, low]| (u128::from(high) << 64 | u128::from(low)).reverse_bits());
        for block in 0..blocks as usize {
            // SAFETY: likewise.
            let bytes = unsafe { data.add(at + 16 * block).cast::<[u8; 16]>().read() };
            sum = field_product(sum ^ u128::from_be_bytes(bytes).reverse_bits(), key);
        }
        let sum = sum.reverse_bits();
        // SAFETY: likewise.
        unsafe { elements(state).cast::<[u64; 2]>().write([(sum >> 64) as u64, sum as u64]) };
        true
    }
}
