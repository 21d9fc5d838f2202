//! The roots of an image, and the classes, fields and methods that the runtime knows by name.
//!
//! They are looked up once, when the boot image is built, and stored at a fixed address. This list is all that the
//! runtime assumes about the class library.

use super::memory::{self, layouts};
use super::table::Table;
use super::{ArtField, ArtMethod, Class, Immortal, Kind};
use burin_abi::addr::Addr;
use burin_abi::layout::Space;
use burin_abi::member::{MethodLayout, RuntimeMethod};
use burin_abi::word::{Span, Word};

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
    /// The hashes of the names of the classes that `--shrink` left out, sorted. Null in a whole image.
    pub dropped: Span,
    /// What compiled code has assumed about the class hierarchy.
    pub dependencies: Span,
    named: [Word<Addr>; Slot::Count as usize],
    /// The addresses of the store fences in compiled code.
    pub store_fences: Span,
    /// A line for each package of the JDK outside `java.base`, with its module. It is empty in a shrunk image.
    pub jdk_packages: Span,
    /// A line for each of those modules that the image has.
    pub present_modules: Span,
    /// A line for each that the JDK's disk has, if the image is to be booted with that.
    pub disk_modules: Span,
    /// Whether the builder has invalidated code, which must be patched before it runs.
    pub has_stale_code: Word<u32>,
}

layouts!(Roots);

/// The roots come straight after the runtime methods.
pub(crate) const ROOTS: Addr =
    Space::Metadata.start().offset((RuntimeMethod::ALL.len() * size_of::<MethodLayout>()) as u32);

#[inline(always)]
pub(crate) fn roots() -> &'static Roots {
    memory::metadata(ROOTS)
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

/// The feature release of the JDK that the class library is from, such as 21.
pub fn release() -> u32 {
    // SAFETY: the field is a number.
    unsafe { Immortal::from(boot()).peek() }.get(boot_release())
}

/// A member in the list that the class library lacks.
pub(crate) struct Missing {
    pub class: Class,
    pub member: &'static str,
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

        /// Every class in the list.
        pub const CLASSES: &[fn() -> Class] = &[$($class),*];
        /// Every field in the list.
        pub const FIELDS: &[fn() -> ArtField] = &[$($($field,)*)*];
        /// Every method in the list.
        pub const METHODS: &[fn() -> ArtMethod] = &[$($($method,)*)*];

        /// Looks everything up, in the order of the list. `find_class` loads a class of the library.
        pub(crate) fn resolve_all<E: From<Missing>>(
            mut find_class: impl FnMut(&[u8]) -> Result<Class, E>,
        ) -> Result<(), E> {
            let set = |slot: Slot, addr: Addr| roots().named[slot as usize].set(addr);
            $(
                let class = find_class($descriptor.as_bytes())?;
                set(Slot::$class, class.addr());
                $(set(Slot::$field, class.field($field_name).ok_or(Missing { class, member: $field_name })?.addr());)*
                $(
                    let method = class.method($method_name, $signature);
                    set(Slot::$method, method.ok_or(Missing { class, member: $method_name })?.addr());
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
        field class_name = "name";
        field class_module = "module";
        field class_proxy_data = "proxyData";
        field class_inverted_modifiers = "invertedModifiers";
        field class_enum_constants = "enumConstants";
        field class_enum_directory = "enumConstantDirectory";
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
        field class_loader_peer = "peer";
        field class_loader_name_and_id = "nameAndId";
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
        field thread_priority = "priority";
        field thread_status = "threadStatus";
        field thread_interrupted = "interrupted";
        field thread_name = "name";
        method thread_run = "run" "()V";
    }
    reference = "Ljava/lang/ref/Reference;" {
        field reference_referent = "referent";
        field reference_next = "next";
        field reference_discovered = "discovered";
        field reference_marking = "marking";
    }
    finalizer = "Ljava/lang/ref/Finalizer;" {
        method finalizer_register = "register" "(Ljava/lang/Object;)V";
    }
    shared_secrets = "Ljdk/internal/access/SharedSecrets;" {}
    daemons = "Lburin/vm/Daemons;" {
        field daemons_threads = "threads";
    }
    boolean = "Ljava/lang/Boolean;" {
        field boolean_value = "value";
        method boolean_value_of = "valueOf" "(Z)Ljava/lang/Boolean;";
    }
    byte = "Ljava/lang/Byte;" {
        field byte_value = "value";
        method byte_value_of = "valueOf" "(B)Ljava/lang/Byte;";
    }
    character = "Ljava/lang/Character;" {
        field character_value = "value";
        method character_value_of = "valueOf" "(C)Ljava/lang/Character;";
    }
    short = "Ljava/lang/Short;" {
        field short_value = "value";
        method short_value_of = "valueOf" "(S)Ljava/lang/Short;";
    }
    integer = "Ljava/lang/Integer;" {
        field integer_value = "value";
        method integer_value_of = "valueOf" "(I)Ljava/lang/Integer;";
    }
    long = "Ljava/lang/Long;" {
        field long_value = "value";
        method long_value_of = "valueOf" "(J)Ljava/lang/Long;";
    }
    float = "Ljava/lang/Float;" {
        field float_value = "value";
        method float_value_of = "valueOf" "(F)Ljava/lang/Float;";
    }
    double = "Ljava/lang/Double;" {
        field double_value = "value";
        method double_value_of = "valueOf" "(D)Ljava/lang/Double;";
    }
    field = "Ljava/lang/reflect/Field;" {
        field field_slot = "slot";
        method field_init = "<init>" "(Ljava/lang/Class;Ljava/lang/String;Ljava/lang/Class;IZILjava/lang/String;[B)V";
    }
    method = "Ljava/lang/reflect/Method;" {
        field method_slot = "slot";
        field method_parameter_types = "parameterTypes";
        field method_return_type = "returnType";
        method method_init = "<init>"
            "(Ljava/lang/Class;Ljava/lang/String;[Ljava/lang/Class;Ljava/lang/Class;[Ljava/lang/Class;II\
             Ljava/lang/String;[B[B[B)V";
        method method_invoke = "invoke" "(Ljava/lang/Object;[Ljava/lang/Object;)Ljava/lang/Object;";
    }
    constructor = "Ljava/lang/reflect/Constructor;" {
        field constructor_slot = "slot";
        field constructor_parameter_types = "parameterTypes";
        method constructor_init = "<init>"
            "(Ljava/lang/Class;[Ljava/lang/Class;[Ljava/lang/Class;IILjava/lang/String;[B[B)V";
    }
    parameter = "Ljava/lang/reflect/Parameter;" {
        method parameter_init = "<init>" "(Ljava/lang/String;ILjava/lang/reflect/Executable;I)V";
    }
    method_accessor = "Ljdk/internal/reflect/MethodAccessorImpl;" {}
    proxy = "Ljava/lang/reflect/Proxy;" {
        field proxy_handler = "h";
        method proxy_init = "<init>" "(Ljava/lang/reflect/InvocationHandler;)V";
    }
    invocation_handler = "Ljava/lang/reflect/InvocationHandler;" {
        method invocation_handler_invoke = "invoke"
            "(Ljava/lang/Object;Ljava/lang/reflect/Method;[Ljava/lang/Object;)Ljava/lang/Object;";
    }
    method_type = "Ljava/lang/invoke/MethodType;" {
        field method_type_result = "rtype";
        field method_type_parameters = "ptypes";
    }
    method_handle = "Ljava/lang/invoke/MethodHandle;" {
        field method_handle_type = "type";
        field method_handle_form = "form";
        field method_handle_adapter = "adapter";
        field method_handle_calls = "calls";
        method method_handle_invoke_basic = "invokeBasic" "([Ljava/lang/Object;)Ljava/lang/Object;";
    }
    direct_handle = "Ljava/lang/invoke/DirectMethodHandle;" {
        field direct_handle_member = "member";
    }
    interface_handle = "Ljava/lang/invoke/DirectMethodHandle$Interface;" {
        field interface_handle_interface = "refc";
    }
    special_handle = "Ljava/lang/invoke/DirectMethodHandle$Special;" {
        field special_handle_caller = "caller";
    }
    member_name = "Ljava/lang/invoke/MemberName;" {
        field member_name_class = "clazz";
        field member_name_flags = "flags";
        field member_name_member = "member";
    }
    lambda_form = "Ljava/lang/invoke/LambdaForm;" {
        field lambda_form_names = "names";
        field lambda_form_result = "result";
    }
    form_name = "Ljava/lang/invoke/LambdaForm$Name;" {
        field form_name_index = "index";
        field form_name_function = "function";
        field form_name_arguments = "arguments";
    }
    named_function = "Ljava/lang/invoke/LambdaForm$NamedFunction;" {
        field named_function_member = "member";
        field named_function_handle = "resolvedHandle";
    }
    bound_values = "Ljava/lang/invoke/BoundValues;" {
        field bound_values_values = "values";
    }
    value_getter = "Ljava/lang/invoke/BoundValues$Getter;" {
        field value_getter_index = "index";
        field value_getter_type = "valueType";
    }
    var_handle = "Ljava/lang/invoke/VarHandle;" {
        field var_handle_place = "place";
        field var_handle_holder = "holder";
        field var_handle_value_type = "valueType";
        field var_handle_offset = "offset";
        field var_handle_is_writable = "isWritable";
        method var_handle_as_direct = "asDirect" "()Ljava/lang/invoke/VarHandle;";
    }
    call_site = "Ljava/lang/invoke/CallSite;" {
        field call_site_target = "target";
        method call_site_make = "makeSite"
            "(Ljava/lang/invoke/MethodHandle;Ljava/lang/String;Ljava/lang/invoke/MethodType;Ljava/lang/Object;\
             Ljava/lang/Class;)Ljava/lang/invoke/CallSite;";
    }
    invokers = "Ljava/lang/invoke/Invokers;" {
        method invokers_check_exact_type = "checkExactType"
            "(Ljava/lang/invoke/MethodHandle;Ljava/lang/invoke/MethodType;)V";
        method invokers_check_generic_type = "checkGenericType"
            "(Ljava/lang/invoke/MethodHandle;Ljava/lang/invoke/MethodType;)Ljava/lang/invoke/MethodHandle;";
        method invokers_check_var_handle_type = "checkVarHandleGenericType"
            "(Ljava/lang/invoke/VarHandle;Ljava/lang/invoke/VarHandle$AccessDescriptor;)Ljava/lang/invoke/MethodHandle;";
    }
    handle_natives = "Ljava/lang/invoke/MethodHandleNatives;" {
        method handle_natives_method_type = "findMethodHandleType"
            "(Ljava/lang/Class;[Ljava/lang/Class;)Ljava/lang/invoke/MethodType;";
        method handle_natives_link_constant = "linkMethodHandleConstant"
            "(Ljava/lang/Class;ILjava/lang/Class;Ljava/lang/String;Ljava/lang/Object;)Ljava/lang/invoke/MethodHandle;";
    }
    handle_linker = "Ljava/lang/invoke/Linker;" {
        method handle_linker_describe_access = "describeAccess"
            "(Ljava/lang/String;Ljava/lang/invoke/MethodType;)Ljava/lang/invoke/VarHandle$AccessDescriptor;";
        method handle_linker_call_as = "callAs"
            "(Ljava/lang/Class;Ljava/lang/invoke/MethodHandle;[Ljava/lang/Object;)Ljava/lang/Object;";
    }
    boot = "Lburin/vm/Boot;" {
        field boot_release = "release";
        field boot_stack_overflow = "stackOverflow";
        field boot_out_of_memory = "outOfMemory";
        method boot_prepare = "prepare" "()V";
        method boot_before_main = "beforeMain" "([Ljava/lang/String;[Ljava/lang/String;Z)V";
        method boot_after_main = "afterMain" "(Ljava/lang/Throwable;)V";
        method boot_after_thread = "afterThread" "(Ljava/lang/Throwable;)V";
    }
}
