//! The loops of `String`, `Arrays` and the charsets, a block at a time.
//!
//! Each is written on blocks of a fixed size with no branch inside, which the Rust compiler turns into NEON. A place is
//! an object and an offset into it, and the caller has checked the bounds. Another thread may be changing an array
//! meanwhile, so nothing here makes a reference into one.

use burin_abi::leaf;

/// How many elements are dealt with at once.
const BLOCK: usize = 32;

/// A place whose object may be null, and whose offset is then an address. Nothing may be added to a null pointer.
fn place(object: usize, offset: usize) -> *mut u8 {
    core::ptr::with_exposed_provenance_mut(object.wrapping_add(offset))
}

/// The `N` elements at `at`.
///
/// # Safety
/// They are within an array.
#[inline(always)]
unsafe fn block<T: Copy, const N: usize>(at: *const T) -> [T; N] {
    // SAFETY: the caller's promise.
    unsafe { at.cast::<[T; N]>().read_unaligned() }
}

/// The first index below `count` that `one` accepts, or else `count`. `any` says the same of the whole block that
/// starts at an index.
#[inline(always)]
fn first(count: usize, any: impl Fn(usize) -> bool, one: impl Fn(usize) -> bool) -> usize {
    let mut at = 0;
    while at + BLOCK <= count && !any(at) {
        at += BLOCK;
    }
    // A block that overlaps the last whole one often spares the search of the rest.
    if at + BLOCK > count && count >= BLOCK && !any(count - BLOCK) {
        return count;
    }
    (at..count).find(|&index| one(index)).unwrap_or(count)
}

/// The first of `count` elements at `start` that `is_wanted`, or else `count`.
///
/// # Safety
/// They are within an array.
#[inline(always)]
unsafe fn find<T: Copy>(start: *const T, count: i32, is_wanted: impl Fn(T) -> bool) -> usize {
    // SAFETY: `first` stays below `count`.
    let any = |at| unsafe { block::<T, BLOCK>(start.add(at)) }.into_iter().fold(false, |any, it| any | is_wanted(it));
    // SAFETY: likewise.
    first(count as usize, any, |at| is_wanted(unsafe { start.add(at).read_unaligned() }))
}

leaf! {
    pub(super) unsafe fn mismatch(one: usize, at: usize, other: usize, other_at: usize, count: i32) -> usize {
        let places = [place(one, at), place(other, other_at)];
        let any = |at| {
            // SAFETY: the caller has checked the bounds.
            let [left, right] = places.map(|place| unsafe { block::<u64, { BLOCK / 8 }>(place.add(at).cast()) });
            left.into_iter().zip(right).fold(0, |bits, (left, right)| bits | (left ^ right)) != 0
        };
        // SAFETY: likewise.
        first(count as usize, any, |at| unsafe { places[0].add(at).read() != places[1].add(at).read() })
    }
}

leaf! {
    pub(super) unsafe fn find_byte(array: *const u8, at: usize, count: i32, wanted: u8) -> usize {
        // SAFETY: the caller has checked the bounds.
        unsafe { find(array.add(at), count, |byte| byte == wanted) }
    }
}

leaf! {
    pub(super) unsafe fn find_char(array: *const u16, at: usize, count: i32, wanted: u16) -> usize {
        // SAFETY: the caller has checked the bounds.
        unsafe { find(array.byte_add(at), count, |unit| unit == wanted) }
    }
}

leaf! {
    pub(super) unsafe fn count_ascii(array: *const u8, at: usize, count: i32) -> usize {
        const SIGNS: u64 = u64::from_ne_bytes([0x80; 8]);
        let start = array.wrapping_add(at);
        // SAFETY: the caller has checked the bounds.
        let words = |at| unsafe { block::<u64, { BLOCK / 8 }>(start.add(at).cast()) };
        let any = |at| words(at).into_iter().fold(0, |bits, word| bits | word) & SIGNS != 0;
        // SAFETY: likewise.
        first(count as usize, any, |at| !unsafe { start.add(at).read() }.is_ascii())
    }
}

leaf! {
    pub(super) unsafe fn copy(source: usize, from: usize, target: usize, to: usize, count: usize) -> bool {
        // SAFETY: the caller has checked the bounds.
        unsafe { core::ptr::copy(place(source, from), place(target, to), count) };
        true
    }
}

/// Converts elements for as long as they `fit`, and returns how many that was.
///
/// # Safety
/// Both places have `count` elements, within two different arrays.
#[inline(always)]
unsafe fn convert<From: Copy, To>(
    source: *const From,
    target: *mut To,
    count: usize,
    all_fit: impl Fn(&[From]) -> bool,
    one: impl Fn(From) -> To,
) -> usize {
    /// A smaller block than that of a search, since strings are mostly short.
    const STEP: usize = 16;
    let mut at = 0;
    // SAFETY: the caller's promise.
    unsafe {
        while at + STEP <= count
            && let elements = block::<From, STEP>(source.add(at))
            && all_fit(&elements)
        {
            target.add(at).cast::<[To; STEP]>().write_unaligned(elements.map(&one));
            at += STEP;
        }
        while at < count
            && let element = source.add(at).read_unaligned()
            && all_fit(&[element])
        {
            target.add(at).write_unaligned(one(element));
            at += 1;
        }
    }
    at
}

leaf! {
    pub(super) unsafe fn widen(source: *const u8, from: usize, target: *mut u16, to: usize, count: i32) -> usize {
        // SAFETY: the caller has checked the bounds.
        unsafe { convert(source.add(from), target.byte_add(to), count as usize, |_| true, u16::from) }
    }
}

leaf! {
    pub(super) unsafe fn narrow(
        source: *const u16, from: usize, target: *mut u8, to: usize, count: i32, most: u16
    ) -> usize {
        // Four at a time in a general register, since reducing a vector to one answer takes longer than that.
        let all_fit = |units: &[u16]| {
            let (fours, rest) = units.as_chunks::<4>();
            let word = |four: &[u16; 4]| four.iter().rev().fold(0, |word, &unit| word << 16 | u64::from(unit));
            let bits = fours.iter().map(word).chain(rest.iter().map(|&unit| unit.into())).fold(0, |bits, it| bits | it);
            bits & !word(&[most; 4]) == 0
        };
        // SAFETY: the caller has checked the bounds.
        unsafe { convert(source.byte_add(from), target.add(to), count as usize, all_fit, |unit| unit as u8) }
    }
}
