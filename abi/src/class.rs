//! How a class is laid out.
//!
//! A class is its own `java.lang.Class` object: the VM's part, then the fields that `Class` declares in Java, then
//! the vtable, then the static fields. Classes never move, so code refers to one by a constant.

use crate::addr::Addr;
use crate::object::ObjectHeader;
use crate::word::{Span, Word};

/// How many of its topmost ancestors a class lists in its display.
pub const DISPLAY_SIZE: usize = 8;

/// How many slots a class has for the interfaces that it implements.
pub const INTERFACE_SLOTS: usize = 16;

/// Which of a class's [`interface_slots`](ClassLayout::interface_slots) may name `interface`.
pub const fn interface_slot(interface: Addr) -> usize {
    (interface.0.wrapping_mul(0x9e37_79b1) >> (32 - INTERFACE_SLOTS.ilog2())) as usize
}

/// How many slots an interface method table has.
pub const IMT_SIZE: usize = 43;

/// The `alloc_size` of a class whose instances must be allocated by the runtime. No allocation buffer is this big.
pub const ALLOC_SLOWLY: u32 = 1 << 30;

/// Where the vtable starts: one `ArtMethod` address for each virtual method.
pub const VTABLE_OFFSET: u32 = size_of::<ClassLayout>() as u32;

/// How far a class has come. Later states are greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u32)]
pub enum ClassStatus {
    /// The static initialiser failed.
    Erroneous,
    /// Fields, methods and the vtable are in place.
    Linked,
    /// The bytecode is known to be type safe.
    Verified,
    /// Some thread is running the static initialiser.
    Initializing,
    /// Ready for any use.
    Initialized,
}

/// The VM's part of a class.
#[repr(C)]
pub struct ClassLayout {
    /// The header of the `java.lang.Class` object.
    pub object: ObjectHeader,
    /// A [`ClassStatus`]. Every core passes a barrier before it becomes `Initialized`, so a plain load may test for
    /// that.
    pub status: Word<u32>,
    /// The size of an instance, or [`ALLOC_SLOWLY`] unless the class is initialised, concrete and has no finaliser.
    pub alloc_size: Word<u32>,
    /// [`IMT_SIZE`] [`ImtEntry`]s.
    pub imt: Word<Addr>,
    /// [`ImtEntry`]s that lost their slot to another method, ended by a zero entry.
    pub imt_conflicts: Word<Addr>,
    /// The element class of an array class, else null.
    pub component_type: Word<Addr>,
    /// For an array class, the base-2 logarithm of an element's size.
    pub component_shift: Word<u32>,
    /// `display[n]` is the ancestor, or the class itself, that is `n` steps below `Object`; else null. One load and
    /// one comparison therefore test against any class, but no interface or array, whose `depth` fits.
    pub display: [Word<Addr>; DISPLAY_SIZE],
    /// Each interface is in its [`interface_slot`], unless another has taken that. So a slot that names an interface
    /// says yes, an empty one says no, and only otherwise must `interfaces` be searched.
    pub interface_slots: [Word<Addr>; INTERFACE_SLOTS],
    /// How many superclasses there are.
    pub depth: Word<u32>,
    /// The superclass; null for `Object` and primitives. An interface's is `Object`.
    pub super_class: Word<Addr>,
    /// The address of every interface implemented, directly or not, superinterfaces first.
    pub interfaces: Span,
    /// The DEX access flags.
    pub access_flags: Word<u32>,
    /// The runtime's own flags.
    pub flags: Word<u32>,
    /// The size of an instance before it is rounded up: where a subclass's fields start.
    pub instance_size: Word<u32>,
    /// The size of this class object, with its vtable and static fields.
    pub class_size: Word<u32>,
    /// The offset of each reference field of an instance, inherited ones included.
    pub reference_offsets: Span,
    /// The number of vtable entries.
    pub vtable_len: Word<u32>,
    /// The number of static reference fields, which come straight after the vtable.
    pub static_references: Word<u32>,
    /// The declared methods, direct ones first.
    pub methods: Span,
    /// The declared fields, static ones first.
    pub fields: Span,
    /// The type descriptor, in modified UTF-8.
    pub descriptor: Span,
    /// The defining loader.
    pub loader: Word<Addr>,
    /// The `DexCache` of the defining DEX file; null for arrays and primitives.
    pub dex_cache: Word<Addr>,
    /// The index of the definition in that file.
    pub class_def: Word<u32>,
    /// The class of arrays of this class, once there is one.
    pub array_class: Word<Addr>,
    /// While initialising, the thin-lock id of the thread that does it. Once erroneous, a root that holds the cause.
    pub status_detail: Word<u32>,
    /// The host of the class's nest, once asked for.
    pub nest_host: Word<Addr>,
    /// The first class that the loader defined in this package, which stands for the run-time package.
    pub package: Word<Addr>,
    /// Room for the fields that `java.lang.Class` declares.
    pub java_fields: [Word<u32>; 23],
}

const _: () = assert!(VTABLE_OFFSET.is_multiple_of(8));

/// One slot of an interface method table, written and read as one 64-bit word.
///
/// The caller compares `interface_method` with the method it wants. If they match, the receiver is known to
/// implement the interface and `target` is the callee. If not, it calls the IMT conflict method with the wanted
/// method in x17. Slots start empty and are filled by such misses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C, align(8))]
pub struct ImtEntry {
    /// The method as its interface declares it.
    pub interface_method: Addr,
    /// What the class runs for it.
    pub target: Addr,
}

impl ImtEntry {
    /// The entry as it lies in memory.
    #[inline]
    pub const fn to_bits(self) -> u64 {
        self.interface_method.0 as u64 | (self.target.0 as u64) << 32
    }

    /// The entry that lies in memory as `bits`.
    #[inline]
    pub const fn from_bits(bits: u64) -> Self {
        Self { interface_method: Addr(bits as u32), target: Addr((bits >> 32) as u32) }
    }
}
