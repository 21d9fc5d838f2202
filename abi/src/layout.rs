//! The map of the managed address space.
//!
//! Every region has a fixed place, so compiled code names a class, a method or a `DexCache` slot by a constant.
//! The boot image fills the start of each [`Space`], the app image continues it, and the running program continues
//! that.

use crate::addr::{Addr, PAGE_SIZE};
use core::ops::Range;

/// Accesses below this address fault, which is what makes null checks implicit.
pub const NULL_GUARD: u32 = 0x1_0000;

/// Objects start on multiples of this.
pub const OBJECT_ALIGNMENT: u32 = 8;

/// An object of no more bytes than this starts young, in the smallest heap too.
pub const SURELY_YOUNG: u32 = 2048;

/// One card stands for `1 << CARD_SHIFT` bytes of objects.
pub const CARD_SHIFT: u32 = 9;

/// The value of a card whose objects may have had a reference stored into them.
pub const CARD_DIRTY: u8 = 0;

/// The card of the object or slot at `object`.
///
/// The card table needs no base: objects lie so high that their shifted addresses clear the null guard, and so the
/// marking of a card is `lsr w16, wObject, #9` and `strb wzr, [x16]`.
#[inline]
pub const fn card_of(object: Addr) -> Addr {
    Addr(object.0 >> CARD_SHIFT)
}

/// Where movable objects live.
pub const HEAP: Range<u32> = 0x2000_0000..0xffe0_0000;

/// The young generation's part of the heap.
pub const YOUNG: Range<u32> = HEAP.start..0x2100_0000;

/// The old generation's. It lies above everything else, so one comparison tells an old object from null, an immortal
/// one and a young one.
pub const OLD: Range<u32> = YOUNG.end..HEAP.end;

/// The addresses of every [`Space`].
pub const IMAGES: Range<u32> = Space::Code.start().0..Space::Objects.range().end;

/// The end of [`Space::Code`], which has the stubs of hot JNI methods.
pub const JNI_STUBS: Range<u32> = Space::Code.range().end - (1 << 20)..Space::Code.range().end;

/// A region that images are made of. Its end holds what belongs to class loaders that can be unloaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Space {
    /// Trampolines and compiled code. Small enough that one `bl` reaches all of it.
    Code,
    /// `ArtMethod`s, `ArtField`s, `DexCache`s, IMTs, and the class and intern tables.
    Metadata,
    /// What never changes: DEX files, stack maps and resources.
    Constants,
    /// One bit for each place in [`Space::Objects`] where an object starts.
    ObjectStarts,
    /// Objects that never move: classes, literal strings and whatever was alive when the image was built.
    Objects,
}

impl Space {
    /// Every space, in address order.
    pub const ALL: [Self; 5] = [Self::Code, Self::Metadata, Self::Constants, Self::ObjectStarts, Self::Objects];

    /// The addresses set aside for this space.
    #[inline]
    pub const fn range(self) -> Range<u32> {
        match self {
            Self::Code => 0x0080_0000..0x0800_0000,
            Self::Metadata => 0x0800_0000..0x0c00_0000,
            Self::Constants => 0x0c00_0000..0x17e0_0000,
            Self::ObjectStarts => 0x17e0_0000..0x1800_0000,
            Self::Objects => 0x1800_0000..0x2000_0000,
        }
    }

    /// The first address of this space.
    #[inline]
    pub const fn start(self) -> Addr {
        Addr(self.range().start)
    }

    /// Whether `addr` lies in this space.
    #[inline]
    pub const fn contains(self, addr: Addr) -> bool {
        self.range().start <= addr.0 && addr.0 < self.range().end
    }

    /// Whether the `len` bytes at `addr` are whole pages of this space.
    pub(crate) const fn has_room_for(self, addr: Addr, len: u32) -> bool {
        self.contains(addr) && len <= self.range().end - addr.0 && (addr.0 | len).is_multiple_of(PAGE_SIZE)
    }
}

const _: () = assert!(card_of(Space::Objects.start()).0 >= NULL_GUARD);
const _: () = assert!(card_of(Addr(HEAP.end)).0 <= Space::Code.start().0);
