//! The slow paths of the preserving stubs. Each gets w16 and w17, and its result goes back in w16.

use super::call_site;
use crate::linker::{self, FieldUse};
use crate::trace::{self, Kind, trace};
use crate::{Class, Handle, Obj, Result, Thread, Thrown, dynamic};
use burin_abi::addr::Addr;
use burin_abi::frame::SAVE_EVERYTHING;
use burin_dex::{FieldIdx, StringIdx, TypeIdx};

/// Declares functions for stubs to call. A body yields an address, nothing, or a pending exception.
macro_rules! helpers {
    ($(fn $name:ident($thread:ident $(, $operand:ident: $ty:ty)*) $body:block)*) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name(mut thread: Thread $(, $operand: $ty)*) -> Addr {
            thread.scope(|$thread: &mut Thread| -> Result<Addr> { $body }).unwrap_or_default()
        }
    )*};
}

fn non_null(thread: &mut Thread, object: Addr) -> Result<Handle> {
    Obj::at(object).map(|object| thread.handle(object)).ok_or_else(|| thread.throw_null_pointer())
}

fn nothing(result: Result<()>) -> Result<Addr> {
    result.map(|()| Addr::NULL)
}

fn throwing(thrown: Thrown) -> Result<Addr> {
    Err(thrown)
}

helpers! {
    fn artAllocObjectFromCode(thread, class: Class) {
        thread.unhandled(|thread| thread.new_object(class))
    }
    fn artAllocArrayFromCode(thread, class: Class, length: i32) {
        thread.unhandled(|thread| thread.new_array(class, length))
    }
    fn artLockObjectFromCode(thread, object: Addr) {
        nothing(non_null(thread, object).and_then(|object| thread.lock(object)))
    }
    fn artUnlockObjectFromCode(thread, object: Addr) {
        nothing(non_null(thread, object).and_then(|object| thread.unlock(object)))
    }
    fn artInitializeStaticStorageFromCode(thread, class: Class) {
        linker::ensure_initialized(thread, class).map(|()| class.addr())
    }
    fn artResolveTypeFromCode(thread, idx: u32) {
        linker::resolve_type(thread, call_site(thread).method, TypeIdx(idx)).map(Class::addr)
    }
    fn artResolveStringFromCode(thread, idx: u32) {
        linker::resolve_string(thread, call_site(thread).method.dex_cache(), StringIdx(idx))
    }
    fn artResolveFieldFromCode(thread) {
        let site = call_site(thread);
        let (idx, usage) = (FieldIdx(site.instruction().index_21c()), FieldUse::of(site.instruction().opcode()));
        let field = linker::resolve_field(thread, site.method, idx, usage)?;
        if usage.is_static {
            linker::ensure_initialized(thread, field.class())?;
        }
        Ok(field.addr())
    }
    fn artResolveInvokeConstantFromCode(thread) {
        thread.unhandled(|thread| dynamic::constant(thread, call_site(thread)))
    }
    fn artTestSuspendFromCode(thread) {
        if trace::is_on(Kind::Suspend) {
            let pc = super::stub_frame(thread).offset(SAVE_EVERYTHING.core_offset(30)).wide() - 4;
            let site = call_site(thread);
            trace!(Suspend of site.method, "`ldr x21, [x21]` at {pc:#010x} faulted, in {site}: art_quick_test_suspend");
        }
        thread.suspend_check();
        Ok(Addr::NULL)
    }
    fn artDeliverExceptionFromCode(thread, exception: Addr) {
        let exception = non_null(thread, exception)?;
        throwing(thread.throw_object(exception.get(thread)))
    }
    fn artThrowNullPointerExceptionFromCode(thread) {
        throwing(thread.throw_null_pointer())
    }
    fn artThrowArrayBoundsFromCode(thread, index: i32, length: u32) {
        throwing(thread.throw_array_bounds(index, length))
    }
    fn artThrowDivZeroFromCode(thread) {
        throwing(thread.throw_div_zero())
    }
    fn artThrowStackOverflowFromCode(thread, probed: u32) {
        throwing(thread.throw_for_failed_probe(probed))
    }
    fn artThrowClassCastException(thread, object: Addr, wanted: Class) {
        throwing(thread.throw_class_cast(Obj::new(object).class(), wanted))
    }
    fn artThrowArrayStoreException(thread, _array: Addr, element: Addr) {
        throwing(thread.throw_array_store(Obj::new(element).class()))
    }
}

#[unsafe(no_mangle)]
extern "C" fn artFmod(a: f64, b: f64) -> f64 {
    libm::fmod(a, b)
}

#[unsafe(no_mangle)]
extern "C" fn artFmodf(a: f32, b: f32) -> f32 {
    libm::fmodf(a, b)
}
