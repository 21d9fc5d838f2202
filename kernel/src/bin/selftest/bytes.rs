//! Checks `memmove`, `memset` and `memcmp` against byte-at-a-time arithmetic, over every path's lengths and overlaps.

use core::cmp::Ordering;
use core::hint::black_box;

use burin_kernel::Boot;

const SIZE: usize = 512;
const START: usize = 150;

fn pattern(at: usize) -> u8 {
    (at % 251) as u8
}

pub fn all(_: &Boot) {
    let original: [u8; SIZE] = core::array::from_fn(pattern);
    for length in (0..=200).map(black_box) {
        for to in [0, 1, 63, 64, 65].into_iter().flat_map(|distance| [START - distance, START + distance]) {
            let mut bytes = original;
            bytes.copy_within(START..START + length, to);
            let source = |at: usize| if (to..to + length).contains(&at) { at + START - to } else { at };
            assert!((0..SIZE).all(|at| bytes[at] == pattern(source(at))), "moving {length} bytes to {to}");
        }

        let mut bytes = original;
        bytes[START..START + length].fill(black_box(0xfe));
        let expected = |at: usize| if (START..START + length).contains(&at) { 0xfe } else { pattern(at) };
        assert!((0..SIZE).all(|at| bytes[at] == expected(at)), "filling {length} bytes");

        // The first difference decides, although the byte after it says the opposite.
        for first in 1..length + 2 {
            let mut larger = original;
            (larger[first], larger[first + 1]) = (0xff, 0);
            let (left, right) = black_box((&original[1..][..length], &larger[1..][..length]));
            let expected = if first <= length { Ordering::Less } else { Ordering::Equal };
            assert_eq!((left.cmp(right), right.cmp(left)), (expected, expected.reverse()), "{first} of {length}");
            assert_eq!(left == right, expected.is_eq());
        }
    }
}
