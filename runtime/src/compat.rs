//! Every public path that the runtime has had and that its layers do not give it. Nothing in the project uses these.
//!
//! An item that has only moved is re-exported. One that made a promise which the compiler could not check is kept as
//! it was, and deprecated: a handle that lasts for ever, an object with a lifetime of the caller's choosing, or safe
//! access to any address. Whoever uses one makes that promise in the runtime's place, which is the reason behind every
//! `unsafe` block below.

#![allow(deprecated, reason = "the deprecated items are made of each other")]
#![allow(missing_docs, reason = "each item is documented where it now lives")]

use crate::execute::{self, new, throws};
use crate::heap;
use crate::objects::{HeapAccess, JValue, Kind, LinearAlloc, Root, image_space::Spaces};
use crate::threads::{self, locks};
use alloc::string::String;
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::image::Section;
use burin_abi::layout::Space;
use burin_platform::{OutOfMemory, Platform, legacy};
use core::fmt::Display;
use core::sync::atomic::Ordering;

#[doc(hidden)]
pub use crate::base::{Mode, Result, Thrown, name_pattern, options};
#[doc(hidden)]
pub use crate::compile::profile_file;
#[doc(hidden)]
pub use crate::execute::{boxing, quick};
#[doc(hidden)]
pub use crate::linker::{assumptions, dropped};
#[doc(hidden)]
pub use crate::objects::{ArtField, ArtMethod, Class, DexCache, Loader, Obj, image_space, well_known};
#[doc(hidden)]
pub use crate::vm::Runtime;

#[doc(hidden)]
#[deprecated = "use `threads::Thread`, whose type names its handle scope"]
pub type Thread = threads::Thread<'static>;
#[doc(hidden)]
#[deprecated = "use `threads::Handle`, which cannot leave its scope"]
pub type Handle = threads::Handle<'static>;
#[doc(hidden)]
#[deprecated = "use `threads::Value`, which cannot leave its scope"]
pub type Value = threads::Value<'static>;

/// Stands in for a borrow of the thread where an old signature has none.
struct Unchecked;

// SAFETY: see above.
unsafe impl HeapAccess for Unchecked {}

#[doc(hidden)]
pub mod call {
    pub use super::Value;
}

#[doc(hidden)]
pub mod compilation {
    pub use crate::compile::LinkedEnvironment as LinkedWorld;
}

#[doc(hidden)]
pub mod describe {
    use super::{Addr, Class, JValue, Kind, Obj, Unchecked};
    pub use crate::objects::{Printable, dex_cache_name};
    pub use crate::objects::{entry_point_name as entry_point, short_name as short, trampoline_name as trampoline};
    pub use crate::tools::describe::{
        dex_cache, find_classes, find_methods, method, slot_counts, sorted_classes, status,
    };
    use core::fmt;

    #[deprecated = "use `tools::describe::class`"]
    pub fn class(out: &mut dyn fmt::Write, class: Class) -> fmt::Result {
        crate::tools::describe::class(&Unchecked, out, class)
    }

    #[deprecated = "use `objects::Immortal::at`"]
    pub fn immortal(addr: Addr) -> Option<Obj<'static>> {
        crate::objects::Immortal::at(addr).map(|object| object.get(&Unchecked))
    }

    #[deprecated = "use `objects::JValue`, which can be displayed"]
    pub struct Shown(pub Kind, pub u64);

    impl fmt::Display for Shown {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            // SAFETY: see above.
            unsafe { JValue::from_bits(&Unchecked, self.0, self.1) }.fmt(f)
        }
    }
}

#[doc(hidden)]
pub mod exception {
    pub use crate::base::{Result, Thrown, names};
}

#[doc(hidden)]
pub mod hardware {
    pub use burin_platform::legacy::Hardware;
    pub use burin_platform::{DeviceFacts, Pixels, Window};
}

#[doc(hidden)]
pub mod launch {
    use super::{Platform, String, legacy};
    pub use crate::vm::{FLEXIBLE_MAIN, main_constructor, main_method};
    use burin_abi::entry_points::QuickStubs;

    #[deprecated = "use `vm::launch`"]
    pub fn launch(
        platform: &'static dyn legacy::Platform,
        stubs: Option<&'static QuickStubs>,
        payload: &'static [u8],
        words: &[String],
    ) -> ! {
        crate::vm::launch(Platform::from_legacy(platform), stubs, payload, words)
    }
}

#[doc(hidden)]
pub mod memory {
    use super::{Addr, Ordering};
    pub use crate::base::ON_BOARD;
    use crate::objects::memory as checked;
    pub use crate::objects::memory::{pointer, set_base};

    #[deprecated = "use `objects::memory::Primitive`"]
    pub trait Primitive: checked::Primitive {
        fn load(addr: Addr, ordering: Ordering) -> Self {
            // SAFETY: see above.
            unsafe { Self::read(addr, ordering) }
        }

        fn store(self, addr: Addr, ordering: Ordering) {
            // SAFETY: see above.
            unsafe { self.write(addr, ordering) }
        }
    }

    impl<T: checked::Primitive> Primitive for T {}

    #[deprecated = "use `objects::memory::constant`, or the unsafe `objects::memory::bytes`"]
    pub fn bytes(addr: Addr, len: u32) -> &'static [u8] {
        // SAFETY: see above.
        unsafe { checked::bytes(addr, len) }
    }

    #[deprecated = "use the unsafe `objects::memory::write`"]
    pub fn write(addr: Addr, data: &[u8]) {
        // SAFETY: see above.
        unsafe { checked::write(addr, data) }
    }

    #[deprecated = "use the unsafe `objects::memory::load`"]
    pub fn load<T: Primitive>(addr: Addr) -> T {
        T::load(addr, Ordering::Relaxed)
    }

    #[deprecated = "use the unsafe `objects::memory::store`"]
    pub fn store<T: Primitive>(addr: Addr, value: T) {
        value.store(addr, Ordering::Relaxed);
    }
}

#[doc(hidden)]
pub mod mirror {
    pub use crate::objects::{
        ACC_DEBUGGABLE, ACC_DONT_COMPILE, ACC_HIDDEN, ACC_HOT, ACC_INVALIDATED, ACC_PROXY, ACC_SHARED_CODE, ArtField,
        ArtMethod, Class, CompiledCode, Delegation, DexCache, Kind, Loader, Obj, Root, Signature, class_flags, string,
    };
}

#[doc(hidden)]
pub mod offline {
    use super::{Result, String, Thread};
    pub use crate::builder::{
        fill_dex_cache, fill_imt, initialize_if_harmless, prepare_library, resolve_literals, seal, verify_library_class,
    };

    #[deprecated = "use `builder::attempt`, whose handles cannot leave it"]
    pub fn attempt<T>(thread: &mut Thread, body: impl FnOnce(&mut Thread) -> Result<T>) -> Result<T, String> {
        crate::builder::attempt(thread, |thread| body(&mut super::unscoped(thread)))
    }

    pub mod transplant {
        use super::super::{Addr, Class, Obj, OutOfMemory, Space, Unchecked};
        pub use crate::builder::transplant::{hash_count, is_interned, set_hash_count, set_initialized, set_interned};

        #[deprecated = "use `objects::Immortal::at`"]
        pub fn immortal_at(addr: Addr) -> Option<Obj<'static>> {
            // SAFETY: see above.
            Space::Objects.contains(addr).then(|| unsafe { Obj::from_addr(&Unchecked, addr) })?
        }

        #[deprecated = "use the unsafe `builder::transplant::plant`"]
        pub fn plant(class: Class, bytes: &[u8]) -> Result<Obj<'static>, OutOfMemory> {
            // SAFETY: see above.
            Ok(unsafe { crate::builder::transplant::plant(class, bytes) }?.get(&Unchecked))
        }
    }
}

#[doc(hidden)]
pub mod platform {
    pub use burin_platform::legacy::Platform;
    pub use burin_platform::{OutOfMemory, Protection, Stream};
}

#[doc(hidden)]
pub mod probes {
    pub use burin_platform::legacy::{Probes, Turn, TurnEnd};
}

#[doc(hidden)]
pub mod thread {
    pub use super::{Handle, Thread};
    pub use crate::threads::status;
}

/// The same thread, with handles whose type does not say when they end.
fn unscoped(thread: &mut threads::Thread<'_>) -> Thread {
    // SAFETY: see above. Each caller uses the result only while it has `thread` borrowed.
    unsafe { Thread::reenter(thread.data()) }
}

/// Declares methods of `Thread` that have become functions.
macro_rules! forward {
    ($(fn $name:ident($($parameter:ident: $ty:ty),*) $(-> $result:ty)? = $function:path;)*) => {$(
        #[deprecated = concat!("use `", stringify!($function), "`")]
        pub fn $name(&mut self, $($parameter: $ty),*) $(-> $result)? {
            $function(self, $($parameter),*)
        }
    )*};
}

#[doc(hidden)]
impl Thread {
    forward! {
        fn throw(class: &str, message: impl Display) -> Thrown = execute::exception::throw;
        fn throw_with_cause(class: &str, message: Option<&str>, cause: Option<Handle>) -> Thrown
            = execute::exception::throw_with_cause;
        fn throw_null_pointer() -> Thrown = throws::null_pointer;
        fn throw_array_bounds(index: i32, length: u32) -> Thrown = throws::array_bounds;
        fn throw_div_zero() -> Thrown = throws::div_zero;
        fn throw_array_store(found: Class) -> Thrown = throws::array_store;
        fn throw_class_cast(found: Class, wanted: Class) -> Thrown = throws::class_cast;
        fn new_object(class: Class) -> Result<Handle> = new::object;
        fn new_array(class: Class, length: i32) -> Result<Handle> = new::array;
        fn new_byte_array(bytes: &[u8]) -> Result<Handle> = new::byte_array;
        fn new_int_array(values: &[u32]) -> Result<Handle> = new::int_array;
        fn new_array_of(component: Class, elements: &[Handle]) -> Result<Handle> = new::array_of;
        fn clone_object(original: Handle) -> Result<Handle> = new::clone_of;
        fn new_string(text: &str) -> Result<Handle> = new::string;
        fn new_string_utf16(units: impl Iterator<Item = u16> + Clone) -> Result<Handle> = new::string_utf16;
        fn new_string_array(texts: &[impl AsRef<str>]) -> Result<Handle> = new::string_array;
        fn call(method: ArtMethod, arguments: &[Value]) -> Result<Value> = execute::call::exactly;
        fn call_virtual(method: ArtMethod, arguments: &[Value]) -> Result<Value> = execute::call::virtually;
        fn construct(class: Class, descriptor: &str, arguments: &[Value]) -> Result<Handle> = execute::call::construct;
        fn boxed(kind: Kind, value: Value) -> Result<Option<Handle>> = execute::boxing::boxed;
        fn collect() = heap::collect;
        fn await_pending_references() = heap::await_pending_references;
        fn identity_hash(object: Handle) -> Result<i32> = locks::identity_hash;
        fn lock(object: Handle) -> Result<()> = locks::enter;
        fn unlock(object: Handle) -> Result<()> = locks::exit;
        fn wait(object: Handle, nanos: Option<u64>) -> Result<()> = locks::wait;
        fn notify(object: Handle, all: bool) -> Result<()> = locks::notify;
    }

    #[deprecated = "use `threads::attach`"]
    pub fn attach<T>(body: impl FnOnce(&mut Self) -> T) -> Result<T, OutOfMemory> {
        threads::attach(|thread| body(&mut unscoped(thread)))
    }

    #[deprecated = "use `handle_scope`, whose handles cannot leave it"]
    pub fn scope<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        self.handle_scope(|thread| body(&mut unscoped(thread)))
    }

    #[deprecated = "use `locks::is_held`"]
    pub fn holds_lock(&self, object: Obj<'_>) -> bool {
        locks::is_held(self, object)
    }

    #[deprecated = "use `heap::has_pending_references`"]
    pub fn has_pending_references(&self) -> bool {
        heap::has_pending_references(self)
    }

    #[deprecated = "use `heap::take_pending_references`"]
    pub fn take_pending_references(&self) -> Option<Handle> {
        heap::take_pending_references(self)
    }
}

#[doc(hidden)]
impl Value {
    #[deprecated = "use `Value::new` or `Value::primitive`"]
    pub fn from_bits(thread: &Thread, kind: Kind, bits: u64) -> Self {
        // SAFETY: see above.
        Self::new(thread, unsafe { JValue::from_bits(thread, kind, bits) })
    }

    #[deprecated = "references are not carried as words"]
    pub fn from_words(thread: &Thread, kinds: impl Iterator<Item = Kind>, words: &[u32]) -> Vec<Self> {
        let mut words = words.iter().map(|&word| u64::from(word));
        let mut next = || words.next().expect("there is a word for each argument");
        kinds
            .map(|kind| Self::from_bits(thread, kind, next() | if kind.is_wide() { next() << 32 } else { 0 }))
            .collect()
    }

    #[deprecated = "references are not carried as words"]
    pub fn to_words(thread: &Thread, kinds: impl Iterator<Item = Kind>, values: &[Self]) -> Vec<u32> {
        execute::words_of(thread, kinds, values)
    }
}

#[doc(hidden)]
impl Runtime {
    #[deprecated = "use `Runtime::new`"]
    pub fn create(platform: &'static dyn legacy::Platform, mode: Mode, options: options::Options) -> &'static Self {
        Self::new(Platform::from_legacy(platform), mode, options)
    }
}

#[doc(hidden)]
impl Class {
    #[deprecated = "use `Class::object`, whose result borrows the thread"]
    pub fn as_obj(self) -> Obj<'static> {
        self.object(&Unchecked)
    }
}

#[doc(hidden)]
impl<'t> Obj<'t> {
    #[deprecated = "use `to_bytes`, `read_bytes`, or the unsafe `as_bytes`"]
    pub fn bytes(self) -> &'t [u8] {
        // SAFETY: see above.
        unsafe { self.as_bytes() }
    }
}

#[doc(hidden)]
impl Kind {
    #[deprecated = "use `Obj::field` or `Obj::element_value`"]
    pub fn load(self, addr: Addr, ordering: Ordering) -> u64 {
        // SAFETY: see above.
        unsafe { self.read(addr, ordering) }
    }
}

#[doc(hidden)]
impl Root {
    #[deprecated = "use `Root::allocate`, which names the loader that the root is for"]
    pub fn create(value: Option<Obj<'_>>) -> Result<Self, OutOfMemory> {
        Self::allocate(LinearAlloc::RUNTIME, value)
    }
}

#[doc(hidden)]
impl Spaces {
    #[deprecated = "use `allocate_code` or `constant`; metadata comes from a loader's `LinearAlloc`"]
    pub fn allocate(&self, space: Space, len: u32, alignment: u32) -> Result<Addr, OutOfMemory> {
        self.reserve(space, len, alignment)
    }

    #[deprecated = "use the unsafe `unsaved_sections`"]
    pub fn sections(&self) -> [Section<'static>; Space::ALL.len()] {
        // SAFETY: see above.
        let sections = unsafe { self.unsaved_sections() };
        sections.map(|Section { addr, bytes }| Section { addr, bytes: memory::bytes(addr, bytes.len() as u32) })
    }
}
