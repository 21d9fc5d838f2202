//! Direct pointers to objects, and the fields behind them. What only arrays have is in `array`.

use super::memory::{self, Primitive};
use super::{ArtField, Class, HeapAccess, JValue, Kind, barrier, class_flags};
use burin_abi::addr::Addr;
use burin_abi::class::VTABLE_OFFSET;
use burin_abi::layout::{OBJECT_ALIGNMENT, Space};
use burin_abi::object::{ObjectHeader, array_data_offset};
use core::marker::PhantomData;
use core::num::NonZeroU32;
use core::sync::atomic::{AtomicU8, AtomicU16, AtomicU32, AtomicU64, Ordering};

/// A direct pointer to an object. It is good for `'t`, which is a shared borrow of the thread.
///
/// Whatever may reach a suspend point, and so let the collector move the object, takes `&mut Thread`. So the borrow
/// checker refuses to carry an `Obj` across one:
///
/// ```compile_fail,E0502
/// # use burin_runtime::{heap, threads::{Handle, Thread}};
/// fn length(thread: &mut Thread, array: Handle) -> u32 {
///     let direct = array.get(thread);
///     heap::collect(thread);
///     direct.length()
/// }
/// ```
///
/// What is read from an object has the same lifetime, even if that object is a class and never moves itself:
///
/// ```compile_fail,E0502
/// # use burin_runtime::{objects::ArtField, threads::Thread};
/// fn is_set(thread: &mut Thread, field: ArtField) -> bool {
///     let value = field.class().object(thread).get_ref(field);
///     thread.suspend_check();
///     value.is_some()
/// }
/// ```
///
/// The cure is to keep a [`Handle`](crate::threads::Handle), and to ask it for the object again afterwards:
///
/// ```no_run
/// # use burin_runtime::{heap, threads::{Handle, Thread}};
/// fn length(thread: &mut Thread, array: Handle) -> u32 {
///     heap::collect(thread);
///     let direct = array.get(thread);
///     direct.length()
/// }
/// ```
///
/// Safe code cannot make an `Obj` of an address, and so cannot pick a lifetime for itself:
///
/// ```compile_fail,E0133
/// # use burin_runtime::{objects::Obj, threads::Thread};
/// fn again<'t>(thread: &'t Thread, addr: burin_abi::addr::Addr) -> Option<Obj<'t>> {
///     Obj::from_addr(thread, addr)
/// }
/// ```
///
/// The compiler knows nothing of Java's types. So the safe accessors check at run time that the object has the field
/// or the element, and that a number is not mistaken for a reference. They do not check the class of a reference that
/// is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Obj<'t>(NonZeroU32, PhantomData<&'t ()>);

impl<'t> Obj<'t> {
    /// The object at `addr`, unless that is null.
    ///
    /// # Safety
    /// 1. `addr` is null, or was a reference to an object.
    /// 2. The thread has reached no suspend point since then, or the collector has kept `addr` up to date.
    #[inline(always)]
    pub unsafe fn from_addr(_: &'t impl HeapAccess, addr: Addr) -> Option<Self> {
        // SAFETY: the object is there now, and stays while the access is borrowed.
        unsafe { Self::unbound(addr) }
    }

    /// # Safety
    /// `addr` is null, or an object is there for all of `'t`.
    #[inline(always)]
    pub(super) unsafe fn unbound(addr: Addr) -> Option<Self> {
        debug_assert!(super::access::is_plausible(addr), "{addr:?} cannot be a reference");
        NonZeroU32::new(addr.0).map(|addr| Self(addr, PhantomData))
    }

    /// Where the object is for now.
    #[inline(always)]
    pub fn addr(self) -> Addr {
        Addr(self.0.get())
    }

    /// The address of `object`, or null.
    #[inline(always)]
    pub fn addr_of(object: Option<Self>) -> Addr {
        object.map_or(Addr::NULL, Self::addr)
    }

    #[inline(always)]
    pub(crate) fn header(self) -> &'t ObjectHeader {
        // SAFETY: every object starts with a header.
        unsafe { memory::view(self.addr()) }
    }

    /// Its class.
    #[inline(always)]
    pub fn class(self) -> Class {
        Class::new(self.header().class.get())
    }

    /// Whether it is an instance of `class`.
    #[inline]
    pub fn is_instance_of(self, class: Class) -> bool {
        class.is_assignable_from(self.class())
    }

    /// The class that it stands for, if it is a `java.lang.Class`.
    pub fn as_class(self) -> Option<Class> {
        self.class().has_flag(class_flags::CLASS).then(|| Class::new(self.addr()))
    }

    /// Whether it never moves, and no collection frees it by itself.
    #[inline]
    pub fn is_immortal(self) -> bool {
        Space::Objects.contains(self.addr())
    }

    /// How many bytes it takes up.
    #[inline]
    pub fn size(self) -> u32 {
        let class = self.class();
        let size = if class.is_array() {
            let shift = class.layout().component_shift.get();
            array_data_offset(shift) + (self.length() << shift)
        } else if let Some(class) = self.as_class() {
            class.layout().class_size.get()
        } else {
            class.layout().instance_size.get()
        };
        size.next_multiple_of(OBJECT_ALIGNMENT)
    }

    /// Where `field` is in this object. For a static field, the object is the declaring class.
    #[inline]
    #[track_caller]
    fn offset_of(self, field: ArtField) -> u32 {
        let owner = field.class();
        let has_field =
            if field.is_static() { self.addr() == owner.addr() } else { self.class().is_subclass_of(owner) };
        assert!(has_field, "the object does not have the field");
        field.offset()
    }

    /// A field of any kind.
    #[inline]
    pub fn field(self, field: ArtField) -> JValue<'t> {
        // SAFETY: the field is there, and has that kind.
        unsafe { self.load_at(self.offset_of(field), field.kind(), field.ordering()) }
    }

    /// Sets a field of any kind.
    #[inline]
    pub fn set_field(self, field: ArtField, value: JValue<'_>) {
        // SAFETY: the field is there, and has that kind.
        unsafe { self.store_at(self.offset_of(field), field.kind(), value, field.ordering()) }
    }

    /// A primitive field.
    #[inline]
    pub fn get<T: Primitive>(self, field: ArtField) -> T {
        assert!(size_of::<T>() <= 1 << field.kind().shift(), "the field is narrower than that");
        // SAFETY: the field is there, and is wide enough.
        unsafe { T::read(self.addr().offset(self.offset_of(field)), field.ordering()) }
    }

    /// Sets a primitive field.
    #[inline]
    pub fn set<T: Primitive>(self, field: ArtField, value: T) {
        let kind = field.kind();
        assert!(kind != Kind::Reference && size_of::<T>() <= 1 << kind.shift(), "the field cannot hold that");
        // SAFETY: the field is there, is wide enough, and is no reference.
        unsafe { value.write(self.addr().offset(self.offset_of(field)), field.ordering()) }
    }

    /// A reference field.
    #[inline]
    pub fn get_ref(self, field: ArtField) -> Option<Self> {
        assert!(field.kind() == Kind::Reference, "the field is no reference");
        // SAFETY: the field is there, and has that kind.
        unsafe { self.load_at(self.offset_of(field), Kind::Reference, field.ordering()) }.object()
    }

    /// The reference field called `name`, if the object has one. It searches, so it is for tools.
    pub(crate) fn named_ref(self, name: &str) -> Option<Self> {
        let field =
            self.class().ancestry().filter(|class| class.loader().is_boot()).find_map(|class| class.field(name))?;
        self.get_ref(Some(field).filter(|field| !field.is_static() && field.kind() == Kind::Reference)?)
    }

    /// Sets a reference field.
    #[inline]
    pub fn set_ref(self, field: ArtField, value: Option<Obj<'_>>) {
        self.set_field(field, value.into());
    }

    /// The value that lies `offset` bytes into the object.
    ///
    /// # Safety
    /// The object has room for an aligned value of `kind` there, and holds a reference there if `kind` is one.
    #[inline(always)]
    pub unsafe fn load_at(self, offset: u32, kind: Kind, ordering: Ordering) -> JValue<'t> {
        debug_assert!(offset + (1 << kind.shift()) <= self.size(), "+{offset} is outside the object");
        // SAFETY: the caller's promise. An object's references are good for as long as the pointer to it is.
        unsafe { JValue::unbound(kind, kind.read(self.addr().offset(offset), ordering)) }
    }

    /// Stores `value` at `offset` bytes into the object, with the write barriers if it needs them.
    ///
    /// # Safety
    /// The object has room for an aligned value of `kind` there, and holds a reference there exactly if `kind` is one.
    #[inline(always)]
    pub unsafe fn store_at(self, offset: u32, kind: Kind, value: JValue<'_>, ordering: Ordering) {
        assert!((kind == Kind::Reference) == (value.kind() == Kind::Reference), "a number is not a reference");
        debug_assert!(offset + (1 << kind.shift()) <= self.size(), "+{offset} is outside the object");
        // SAFETY: the caller's promise.
        unsafe {
            if kind == Kind::Reference {
                barrier::before_store(self, offset);
            }
            kind.write(self.addr().offset(offset), value.bits(), ordering);
        }
    }

    /// Stores `new` as [`store_at`](Self::store_at) does, in one step with finding the bits `old` there. Returns
    /// whether they were there.
    ///
    /// # Safety
    /// As for `store_at`, with the kind of `new`.
    #[inline]
    pub(crate) unsafe fn compare_and_set_at(self, offset: u32, old: u64, new: JValue<'_>) -> bool {
        use Ordering::SeqCst;
        let (addr, kind, new) = (self.addr().offset(offset), new.kind(), new.bits());
        // SAFETY: the caller's promise.
        unsafe {
            if kind == Kind::Reference {
                barrier::before_store(self, offset);
            }
            match kind.shift() {
                0 => memory::view::<AtomicU8>(addr).compare_exchange(old as u8, new as u8, SeqCst, SeqCst).is_ok(),
                1 => memory::view::<AtomicU16>(addr).compare_exchange(old as u16, new as u16, SeqCst, SeqCst).is_ok(),
                2 => memory::view::<AtomicU32>(addr).compare_exchange(old as u32, new as u32, SeqCst, SeqCst).is_ok(),
                _ => memory::view::<AtomicU64>(addr).compare_exchange(old, new, SeqCst, SeqCst).is_ok(),
            }
        }
    }

    /// Whether there is any place for a reference in the object.
    #[inline]
    pub(crate) fn has_references(self) -> bool {
        let class = self.class();
        class.has_flag(class_flags::REFERENCE_ARRAY) || class.layout().reference_offsets.len.get() != 0
    }

    /// Calls `visit` with the address of every strong reference in the object. A referent is not one.
    #[inline(always)]
    pub(crate) fn for_each_slot(self, mut visit: impl FnMut(Addr)) {
        let class = self.class();
        for offset in class.reference_offsets() {
            visit(self.addr().offset(offset));
        }
        if class.has_flag(class_flags::REFERENCE_ARRAY | class_flags::CLASS) {
            let (first, count) = match self.as_class().map(Class::layout) {
                Some(class) => (VTABLE_OFFSET + 4 * class.vtable_len.get(), class.static_references.get()),
                None => (Self::element_offset(2, 0), self.length()),
            };
            for index in 0..count {
                visit(self.addr().offset(first + 4 * index));
            }
        }
    }
}
