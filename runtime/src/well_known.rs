//! The roots of an image, and the classes, fields and methods that the runtime knows by name.
//!
//! They are looked up once, when the boot image is built, and stored at a fixed address. This list is all that the
//! runtime assumes about the class library.

use crate::exception::names;
use crate::memory::{self, layouts};
use crate::mirror::Kind;
use crate::table::Table;
use crate::{ArtField, ArtMethod, Class, Loader, Result, Thread, linker};
use burin_abi::addr::Addr;
use burin_abi::layout::Space;
use burin_abi::member::{MethodLayout, RuntimeMethod};
use burin_abi::word::Word;

/// Where everything else in an image is reached from.
#[repr(C)]
pub(crate) struct Roots {
    pub boot_loader: Word<Addr>,
    pub application_loader: Word<Addr>,
    pub interned: Table,
    /// How many identity hashes have been given out.
    pub hashes: Word<u32>,
    /// The IMT of every class that has not had an interface call yet.
    pub empty_imt: Word<Addr>,
    /// The conflict table of every class that has not had a conflict yet.
    pub no_conflicts: Word<Addr>,
    /// The classes of [`Kind::PRIMITIVES`].
    pub primitives: [Word<Addr>; Kind::PRIMITIVES.len()],
    /// `java.lang.Class`, which is null while the first classes are defined.
    pub class_class: Word<Addr>,
    named: [Word<Addr>; Slot::Count as usize],
}

layouts!(Roots);

/// The roots come straight after the runtime methods.
pub(crate) const ROOTS: Addr =
    Space::Metadata.start().offset((RuntimeMethod::ALL.len() * size_of::<MethodLayout>()) as u32);

#[inline(always)]
pub(crate) fn roots() -> &'static Roots {
    memory::view(ROOTS)
}

/// Whether the whole list has been looked up. Until then, nothing can be thrown.
pub(crate) fn are_resolved() -> bool {
    roots().named.last().is_some_and(|last| !last.get().is_null())
}

/// The class of a primitive kind.
pub fn primitive(kind: Kind) -> Option<Class> {
    let index = Kind::PRIMITIVES.iter().position(|&primitive| primitive == kind)?;
    Class::at(roots().primitives[index].get())
}

fn missing(thread: &mut Thread, class: Class, member: &str) -> crate::Thrown {
    thread.throw(names::LINKAGE_ERROR, format_args!("the class library has no {class}.{member}"))
}

macro_rules! well_known {
    ($($class:ident = $descriptor:literal {
        $(field $field:ident = $field_name:literal;)*
        $(method $method:ident = $method_name:literal $signature:literal;)*
    })*) => {
        #[allow(non_camel_case_types, reason = "the variants are named after their accessors")]
        enum Slot {
            $($class, $($field,)* $($method,)*)*
            Count,
        }

        $(
            #[doc = concat!("`", $descriptor, "`")]
            #[inline(always)]
            pub fn $class() -> Class {
                Class::new(roots().named[Slot::$class as usize].get())
            }
            $(
                #[doc = concat!("The field `", $field_name, "` of `", $descriptor, "`")]
                #[inline(always)]
                pub fn $field() -> ArtField {
                    ArtField::new(roots().named[Slot::$field as usize].get())
                }
            )*
            $(
                #[doc = concat!("The method `", $method_name, $signature, "` of `", $descriptor, "`")]
                #[inline(always)]
                pub fn $method() -> ArtMethod {
                    ArtMethod::new(roots().named[Slot::$method as usize].get())
                }
            )*
        )*

        /// Looks everything up, in the order of the list.
        pub(crate) fn resolve_all(thread: &mut Thread) -> Result<()> {
            let set = |slot: Slot, addr: Addr| roots().named[slot as usize].set(addr);
            $(
                let class = linker::find_class(thread, Loader::boot(), $descriptor.as_bytes())?;
                set(Slot::$class, class.addr());
                $(set(Slot::$field, class.field($field_name).ok_or_else(|| missing(thread, class, $field_name))?.addr());)*
                $(
                    let method = class.method($method_name, $signature);
                    set(Slot::$method, method.ok_or_else(|| missing(thread, class, $method_name))?.addr());
                )*
            )*
            Ok(())
        }
    };
}

well_known! {
    object = "Ljava/lang/Object;" {
        method object_finalize = "finalize" "()V";
    }
    class = "Ljava/lang/Class;" {
        field class_loader_field = "classLoader";
        field class_component_type = "componentType";
    }
    cloneable = "Ljava/lang/Cloneable;" {}
    serializable = "Ljava/io/Serializable;" {}
    object_array = "[Ljava/lang/Object;" {}
    byte_array = "[B" {}
    int_array = "[I" {}
    string = "Ljava/lang/String;" {
        field string_value = "value";
        field string_coder = "coder";
    }
    string_array = "[Ljava/lang/String;" {}
    class_loader = "Ljava/lang/ClassLoader;" {
        method class_loader_load_class = "loadClass" "(Ljava/lang/String;)Ljava/lang/Class;";
    }
    throwable = "Ljava/lang/Throwable;" {
        field throwable_backtrace = "backtrace";
        field throwable_depth = "depth";
        field throwable_message = "detailMessage";
        field throwable_cause = "cause";
    }
    error = "Ljava/lang/Error;" {}
    thread = "Ljava/lang/Thread;" {
        field thread_id = "eetop";
        field thread_status = "threadStatus";
        field thread_interrupted = "interrupted";
        field thread_name = "name";
        method thread_run = "run" "()V";
    }
    reference = "Ljava/lang/ref/Reference;" {
        field reference_referent = "referent";
        field reference_next = "next";
        field reference_discovered = "discovered";
    }
    finalizer = "Ljava/lang/ref/Finalizer;" {
        method finalizer_register = "register" "(Ljava/lang/Object;)V";
    }
    shared_secrets = "Ljdk/internal/access/SharedSecrets;" {}
    daemons = "Lburin/vm/Daemons;" {
        field daemons_threads = "threads";
    }
    boot = "Lburin/vm/Boot;" {
        field boot_stack_overflow = "stackOverflow";
        field boot_out_of_memory = "outOfMemory";
        method boot_prepare = "prepare" "()V";
        method boot_before_main = "beforeMain" "([Ljava/lang/String;Z)V";
        method boot_after_main = "afterMain" "(Ljava/lang/Throwable;)V";
        method boot_after_thread = "afterThread" "(Ljava/lang/Throwable;)V";
    }
}
