//! `BigInteger`'s multiplications, on 64-bit limbs. A core multiplies two of those into 128 bits as quickly as Java's
//! code multiplies two `int`s, so a product takes a quarter of the steps.
//!
//! Java keeps a magnitude as `int`s, the most significant first. Here it is copied to the stack as limbs, the least
//! significant first. The caller has checked the lengths of the arrays.

use burin_abi::leaf;
use burin_abi::object::array_data_offset;
use core::mem::MaybeUninit;

/// The most limbs in an operand. For more, the JDK has better algorithms.
const MAX_LIMBS: usize = 256;

type Room<const N: usize> = [MaybeUninit<u64>; N];

fn ints(array: *const u32) -> *mut u32 {
    array.wrapping_byte_add(array_data_offset(2) as usize).cast_mut()
}

/// Fills the start of `room` with `limb` of each index, and returns that part.
fn filled(room: &mut [MaybeUninit<u64>], count: usize, limb: impl Fn(usize) -> u64) -> &mut [u64] {
    let room = &mut room[..count];
    room.iter_mut().enumerate().for_each(|(index, place)| _ = place.write(limb(index)));
    // SAFETY: all of it has just been written.
    unsafe { room.assume_init_mut() }
}

/// The first `len` elements of an `int[]` as limbs.
///
/// # Safety
/// The array has that many.
unsafe fn read(room: &mut Room<MAX_LIMBS>, array: *const u32, len: usize) -> &mut [u64] {
    // SAFETY: the caller's promise.
    let int =
        |rank: usize| len.checked_sub(rank + 1).map_or(0, |index| u64::from(unsafe { ints(array).add(index).read() }));
    filled(room, len.div_ceil(2), |limb| int(2 * limb) | int(2 * limb + 1) << 32)
}

/// The reverse.
///
/// # Safety
/// The array has `len` elements.
unsafe fn write(limbs: &[u64], array: *const u32, len: usize) {
    for rank in 0..len {
        // SAFETY: the caller's promise.
        unsafe { ints(array).add(len - 1 - rank).write((limbs[rank / 2] >> (32 * (rank % 2))) as u32) };
    }
}

/// Adds `factor` times `limbs` to the start of `sum`, and returns the limb that is carried out.
#[inline(always)]
fn add_product(sum: &mut [u64], limbs: &[u64], factor: u64) -> u64 {
    sum.iter_mut().zip(limbs).fold(0, |carry, (place, &limb)| {
        let high;
        (*place, high) = limb.carrying_mul_add(factor, *place, carry);
        high
    })
}

/// Puts `left` times `right` in `product`, which is zero.
fn multiply_into(product: &mut [u64], left: &[u64], right: &[u64]) {
    for (rank, &factor) in left.iter().enumerate() {
        product[rank + right.len()] = add_product(&mut product[rank..], right, factor);
    }
}

/// The same for a square. Each product of two different limbs occurs twice, so it is worked out once and doubled.
fn square_into(product: &mut [u64], limbs: &[u64]) {
    for (rank, &factor) in limbs.iter().enumerate() {
        product[rank + limbs.len()] = add_product(&mut product[2 * rank + 1..], &limbs[rank + 1..], factor);
    }
    let (mut top_bit, mut carry) = (0, false);
    for (pair, &limb) in product.chunks_exact_mut(2).zip(limbs) {
        let (low, high) = limb.carrying_mul(limb, 0);
        for (place, part) in pair.iter_mut().zip([low, high]) {
            let doubled = *place << 1 | top_bit;
            top_bit = *place >> 63;
            (*place, carry) = doubled.carrying_add(part, carry);
        }
    }
}

/// The product of two arrays, or the square of one.
///
/// # Safety
/// Each array has as many elements as is given with it.
unsafe fn product(room: &mut Room<{ 2 * MAX_LIMBS }>, operands: [(*const u32, usize); 2]) -> &mut [u64] {
    let [mut first, mut second] = [[MaybeUninit::uninit(); MAX_LIMBS]; 2];
    let product = filled(room, operands.iter().map(|operand| operand.1.div_ceil(2)).sum(), |_| 0);
    // SAFETY: the caller's promise.
    let left = unsafe { read(&mut first, operands[0].0, operands[0].1) };
    if operands[0] == operands[1] {
        square_into(product, left);
    } else {
        // SAFETY: the caller's promise.
        multiply_into(product, left, unsafe { read(&mut second, operands[1].0, operands[1].1) });
    }
    product
}

/// Montgomery's reduction: divides `product` by two to the width of `modulus`, modulo that. `inverse` is minus the
/// inverse of the modulus, modulo two to the 64th. Adding a multiple of the modulus clears one low limb at a time.
fn reduce<'a>(product: &'a mut [u64], modulus: &[u64], inverse: u64) -> &'a [u64] {
    let mut overflow = false;
    for rank in 0..modulus.len() {
        let factor = product[rank].wrapping_mul(inverse);
        let carry = add_product(&mut product[rank..], modulus, factor);
        let top = &mut product[rank + modulus.len()];
        (*top, overflow) = top.carrying_add(carry, overflow);
    }
    let result = &mut product[modulus.len()..];
    while overflow || result.iter().rev().ge(modulus.iter().rev()) {
        let subtract = |borrow, (place, &limb): (&mut u64, &u64)| {
            let next;
            (*place, next) = place.borrowing_sub(limb, borrow);
            next
        };
        overflow &= !result.iter_mut().zip(modulus).fold(false, subtract);
    }
    result
}

leaf! {
    pub(super) unsafe fn multiply(x: *const u32, x_len: u32, y: *const u32, y_len: u32, z: *const u32) -> bool {
        let operands = [(x, x_len as usize), (y, y_len as usize)];
        let fits = operands.iter().all(|operand| operand.1 <= 2 * MAX_LIMBS);
        if fits {
            let mut room = [MaybeUninit::uninit(); 2 * MAX_LIMBS];
            // SAFETY: the caller has checked the lengths.
            unsafe { write(product(&mut room, operands), z, (x_len + y_len) as usize) };
        }
        fits
    }
}

leaf! {
    pub(super) unsafe fn montgomery(
        a: *const u32, b: *const u32, n: *const u32, len: u32, inverse: u64, out: *const u32
    ) -> bool {
        let len = len as usize;
        let fits = len <= 2 * MAX_LIMBS && len.is_multiple_of(2);
        if fits {
            let (mut room, mut modulus) = ([MaybeUninit::uninit(); 2 * MAX_LIMBS], [MaybeUninit::uninit(); MAX_LIMBS]);
            // SAFETY: the caller has checked the lengths.
            unsafe {
                let product = product(&mut room, [(a, len), (b, len)]);
                write(reduce(product, read(&mut modulus, n, len), inverse), out, len);
            }
        }
        fits
    }
}
