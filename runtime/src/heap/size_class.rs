//! The sizes of cell that a [block](super::block) can be cut into.
//!
//! Small sizes are exact. Above them each is about a sixteenth more than the last, then stretched so that its cells
//! leave no useless tail in a block.

use super::block::PAYLOAD;
use burin_abi::layout::OBJECT_ALIGNMENT;

/// The biggest cell. A bigger object gets pages of its own.
pub(super) const MAX_CELL: u32 = stretch(PAYLOAD / 4);

/// The biggest size of which a block holds as many as it does of `size`.
const fn stretch(size: u32) -> u32 {
    PAYLOAD / (PAYLOAD / size) / OBJECT_ALIGNMENT * OBJECT_ALIGNMENT
}

const fn after(size: u32) -> u32 {
    let step = size / 16 / OBJECT_ALIGNMENT * OBJECT_ALIGNMENT;
    stretch(size + if step == 0 { OBJECT_ALIGNMENT } else { step })
}

/// How many classes there are.
pub(super) const COUNT: usize = {
    let (mut count, mut size) = (0, 0);
    while size < MAX_CELL {
        (count, size) = (count + 1, after(size));
    }
    count
};

/// The cell size of each class.
pub(super) const SIZES: [u32; COUNT] = {
    let (mut sizes, mut class) = ([OBJECT_ALIGNMENT; COUNT], 1);
    while class < COUNT {
        sizes[class] = after(sizes[class - 1]);
        class += 1;
    }
    sizes
};

static CLASSES: [u8; (MAX_CELL / OBJECT_ALIGNMENT) as usize + 1] = {
    let (mut classes, mut index, mut class) = ([0; (MAX_CELL / OBJECT_ALIGNMENT) as usize + 1], 0, 0);
    while index < classes.len() {
        if SIZES[class] < index as u32 * OBJECT_ALIGNMENT {
            class += 1;
        }
        classes[index] = class as u8;
        index += 1;
    }
    classes
};

/// The class of the smallest cell that holds an object of `size` bytes, if any does.
#[inline]
pub(super) fn of(size: u32) -> Option<usize> {
    CLASSES.get((size / OBJECT_ALIGNMENT) as usize).map(|&class| class.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_size_gets_the_tightest_cell_and_wastes_little() {
        for size in (OBJECT_ALIGNMENT..=MAX_CELL).step_by(OBJECT_ALIGNMENT as usize) {
            let class = of(size).unwrap();
            assert!(SIZES[class] >= size && (class == 0 || SIZES[class - 1] < size), "{size}");
            let percent_used = PAYLOAD / SIZES[class] * size * 100 / PAYLOAD;
            assert!(percent_used >= if size <= 4096 { 88 } else { 74 }, "{size} fills {percent_used}% of a block");
        }
        assert_eq!((SIZES[COUNT - 1], of(MAX_CELL + OBJECT_ALIGNMENT)), (MAX_CELL, None));
    }
}
