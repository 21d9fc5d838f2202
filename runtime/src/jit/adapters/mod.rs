//! Adapters: small methods that are generated for a method handle, a reflected method or a proxy's method once that is
//! hot.
//!
//! The runtime can carry out any such call by itself, but slowly, since it finds out afresh each time what is to be
//! converted and called. An adapter is the outcome of that work, written down as bytecode. For a `Method` that stands
//! for `int Bean.advance(int)`, it amounts to this:
//!
//! ```java
//! Object invoke(Object receiver, Object[] arguments) {
//!     if (!(receiver instanceof Bean && arguments.length == 1 && arguments[0] instanceof Integer)) {
//!         return theRuntime(method, receiver, arguments);
//!     }
//!     try {
//!         return Integer.valueOf(((Bean) receiver).advance((Integer) arguments[0]));
//!     } catch (Throwable thrown) {
//!         throw new InvocationTargetException(thrown);
//!     }
//! }
//! ```
//!
//! From there on it is a method like any other. nterp runs it, the JIT profiles it and inlines it into its callers, and
//! escape analysis removes the boxes and the array. HotSpot generates class files for the same purpose.
//!
//! Each adapter has a class of its own, in a loader of its own, so it is unloaded once nothing uses it. Its `DexCache`
//! is filled when it is made, so it finds nothing by name, and the linker lets it use any member. It is not verified.
//! It is type safe because the JDK has checked the types of the handle or the proxy that it is made from.

mod combinators;
mod handles;
mod proxies;
mod reflection;
mod writer;

use crate::base::options;
use crate::base::stats::Counter;
use crate::execute::Adaptee;
use crate::heap::{budget, unloading};
use crate::linker;
use crate::objects::{Class, DexCache, Loader};
use crate::threads::Thread;
use burin_dex::{DexFile, FieldIdx, MethodIdx, TypeIdx};
use burin_dexer::generate::{self, Symbol};
use burin_platform::OutOfMemory;
use writer::{Draft, Meaning};

/// What generating one adapter is taken to need, of memory and of stack.
const MEMORY: usize = 2 << 20;
const STACK: u32 = 96 << 10;

/// After how many calls an adapter is made. By then they have taken about as long as that does.
pub(super) fn threshold() -> u32 {
    (options().hotness_threshold() / 50).max(1)
}

/// Generates an adapter, and returns its class. If that fails for any reason, calls go on through the runtime.
pub(super) fn generate<'s>(thread: &mut Thread<'s>, adaptee: Adaptee<'s>) -> Option<Class> {
    unloading::collect_if_due(thread);
    let attempt = || define(thread, &write(thread, adaptee)?).ok();
    let class = thread.has_stack_for(STACK).then(|| budget::with_spare_memory(MEMORY, attempt))???;
    thread.keep_class(class);
    linker::ensure_initialized(thread, class).map_err(|thrown| thread.catch(thrown)).ok()?;
    Counter::Adapters.bump();
    Some(class)
}

fn write<'t>(thread: &'t Thread, adaptee: Adaptee) -> Option<Draft<'t>> {
    match adaptee {
        Adaptee::Handle(handle) => handles::write(thread, handle.get(thread)),
        Adaptee::Reflected(reflected, method) => reflection::write(thread, reflected.get(thread), method),
        Adaptee::Proxy { method, reflected, exceptions } => {
            proxies::write(thread, method, reflected.get(thread), exceptions.get(thread))
        }
        Adaptee::Lambda { method, body } => proxies::write_lambda(thread, method, body.get(thread)),
    }
}

/// There is no suspend point here, so the loader cannot be unloaded before it has a class to be reached by.
fn define(thread: &Thread, draft: &Draft<'_>) -> Result<Class, OutOfMemory> {
    // The profiler names methods by their addresses, for as long as it likes.
    let loader = Loader::for_adapter(!options().flamegraph)?;
    let cache = DexCache::create(loader, DexFile::parse(&draft.dex).expect("the dexer has written the file"))?;
    fill(cache, &draft.meanings);
    let class = linker::define_adapter(cache)?;
    for (number, &constant) in draft.constants.iter().enumerate() {
        let field = class.field(&generate::constant_name(number)).expect("each constant has a field");
        class.object(thread).set_ref(field, Some(constant));
    }
    Ok(class)
}

/// Gives each symbol of a generated file its meaning.
fn fill(cache: DexCache, meanings: &[Meaning]) {
    let dex = cache.dex();
    let types = (0..dex.type_count()).map(TypeIdx).map(|idx| (dex.type_descriptor(idx), cache.type_slot(idx)));
    let fields = (0..dex.field_count()).map(FieldIdx).map(|idx| (dex.field_name(idx), cache.field_slot(idx)));
    let methods = (0..dex.method_count()).map(MethodIdx).map(|idx| (dex.method_name(idx), cache.method_slot(idx)));
    for (name, slot) in types.chain(fields).chain(methods) {
        if let Some(Symbol(number)) = Symbol::in_name(name) {
            DexCache::fill(slot, meanings[number as usize].addr());
        }
    }
}
