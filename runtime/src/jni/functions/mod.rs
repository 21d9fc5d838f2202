//! The functions that a `JNIEnv` points to, in the order of `jni.h`.
//!
//! JNI has most of them once for each type. A method or a field knows its own type, and C tells types apart only by the
//! register that they travel in, so here two copies serve for all: one for `u64` and one for `f64`.

mod arrays;
mod calls;
mod classes;
mod exceptions;
mod fields;
mod objects;
mod strings;

use super::linked;
use super::pointers::{Buffer, List};
use crate::base::Result;
use crate::execute::call;
use crate::linker;
use crate::objects::{ArtField, ArtMethod, Kind, Loader};
use crate::threads::{Thread, Value};
use alloc::vec::Vec;
use burin_abi::addr::Addr;

/// The slots in `JNINativeInterface_`.
const LENGTH: usize = 236;

/// The types that JNI has a function for, in its order. Fields stop before the last, and arrays also skip the first.
const KINDS: [Kind; 10] = {
    use Kind::*;
    [Reference, Boolean, Byte, Char, Short, Int, Long, Float, Double, Void]
};

/// A `jmethodID` or a `jfieldID`: the address of an `ArtMethod` or an `ArtField`.
#[derive(Clone, Copy, Default)]
#[repr(transparent)]
struct Id(usize);

impl Id {
    fn of(member: Addr) -> Self {
        Self(member.0 as usize)
    }

    fn method(self, thread: &Thread) -> ArtMethod {
        ArtMethod::at(Addr(self.0 as u32)).unwrap_or_else(|| super::abort(thread, "the method's ID is null"))
    }

    fn field(self, thread: &Thread) -> ArtField {
        ArtField::at(Addr(self.0 as u32)).unwrap_or_else(|| super::abort(thread, "the field's ID is null"))
    }
}

/// Calls the method `name` of `burin.vm.Jni`, which does what is easier said in Java.
fn in_java<'s>(thread: &mut Thread<'s>, name: &str, arguments: &[Value]) -> Result<Value<'s>> {
    let class = linker::find_class(thread, Loader::boot(), b"Lburin/vm/Jni;")?;
    let method = class.methods().find(|method| method.name() == name.as_bytes()).expect("libcore has the method");
    call::exactly(thread, method, arguments)
}

macro_rules! addresses {
    ($($function:expr),* $(,)?) => {
        [$(($function as *const ()).expose_provenance()),*]
    };
}

/// One of each pair for each of `kinds`: the first for a core register, the second for a floating-point one.
fn by_register<const N: usize>(kinds: &[Kind], core: [usize; N], float: [usize; N]) -> impl Iterator<Item = usize> {
    kinds.iter().flat_map(move |kind| if matches!(kind, Kind::Float | Kind::Double) { float } else { core })
}

pub(super) fn table() -> Vec<usize> {
    let (stubs, mut all) = (&linked().stubs, Vec::from([0; 4]));
    macro_rules! add {
        ($($function:expr),* $(,)?) => {
            all.extend(addresses![$($function),*])
        };
    }
    macro_rules! add_calls {
        ($variadic:expr, $function:ident) => {
            let core = addresses![$variadic, calls::$function::<u64, List>, calls::$function::<u64, Buffer<u64>>];
            let float = addresses![$variadic, calls::$function::<f64, List>, calls::$function::<f64, Buffer<u64>>];
            all.extend(by_register(&KINDS, core, float));
        };
    }
    macro_rules! add_fields {
        ($($function:ident),*) => {$(
            let (core, float) = (addresses![fields::$function::<u64>], addresses![fields::$function::<f64>]);
            all.extend(by_register(&KINDS[..9], core, float));
        )*};
    }

    add![objects::version, classes::define, classes::find, classes::from_method, classes::from_field];
    add![classes::to_method, classes::superclass, classes::is_assignable_from, classes::to_field];
    add![exceptions::throw, exceptions::throw_new, exceptions::occurred, exceptions::describe, exceptions::clear];
    add![exceptions::fatal_error, objects::push_frame, objects::pop_frame, objects::new_global, objects::delete_global];
    add![objects::delete_local, objects::is_same, objects::new_local, objects::ensure_capacity, calls::allocate];
    add![stubs.new_object, calls::new_object::<List>, calls::new_object::<Buffer<u64>>];
    add![objects::class_of, objects::is_instance_of, classes::method_id::<false>];
    add_calls!(stubs.call_virtual, call_virtual);
    add_calls!(stubs.call_nonvirtual, call_nonvirtual);
    add![classes::field_id::<false>];
    add_fields!(get, set);
    add![classes::method_id::<true>];
    add_calls!(stubs.call_static, call_static);
    add![classes::field_id::<true>];
    add_fields!(get, set);
    add![strings::new, strings::length, strings::chars, strings::release];
    add![strings::new_utf, strings::utf_length, strings::utf_chars, strings::release];
    add![arrays::length, arrays::new_of_objects, arrays::get_object, arrays::set_object];
    add![arrays::new::<b'Z'>, arrays::new::<b'B'>, arrays::new::<b'C'>, arrays::new::<b'S'>];
    add![arrays::new::<b'I'>, arrays::new::<b'J'>, arrays::new::<b'F'>, arrays::new::<b'D'>];
    let for_each_primitive = addresses![arrays::elements, arrays::release, arrays::get_region, arrays::set_region];
    all.extend(for_each_primitive.into_iter().flat_map(|function| [function; 8]));
    add![classes::register_natives, classes::unregister_natives, objects::monitor_enter, objects::monitor_exit];
    add![objects::java_vm, strings::region, strings::utf_region, arrays::critical, arrays::release_critical];
    add![strings::chars, strings::release, objects::new_weak, objects::delete_weak, exceptions::check];
    add![arrays::new_direct, arrays::direct_address, arrays::direct_capacity, objects::reference_type, classes::module];
    add![objects::is_virtual_thread, strings::utf_length_as_long];
    assert_eq!(all.len(), LENGTH);
    all
}
