//! How Rust code passes a Java exception up to its caller.
//!
//! An exception in flight is held by its thread. Rust code passes up only the fact that there is one, [`Thrown`], so
//! `?` propagates it and nothing ever unwinds through a Rust frame.

/// The thread has an exception pending.
#[derive(Debug)]
#[must_use]
pub struct Thrown(pub(crate) ());

/// A value, or a pending exception.
pub type Result<T, E = Thrown> = core::result::Result<T, E>;

macro_rules! names {
    ($($name:ident = $descriptor:literal;)*) => {
        /// The descriptors of the exceptions that the runtime makes. `--shrink` keeps these, and no others, for it.
        pub mod names {
            $(#[doc = concat!("`", $descriptor, "`")] pub const $name: &str = $descriptor;)*
            /// Every one of them.
            pub const ALL: &[&str] = &[$($name),*];
        }
    };
}

names! {
    ABSTRACT_METHOD = "Ljava/lang/AbstractMethodError;";
    ARITHMETIC = "Ljava/lang/ArithmeticException;";
    ARRAY_INDEX = "Ljava/lang/ArrayIndexOutOfBoundsException;";
    ARRAY_STORE = "Ljava/lang/ArrayStoreException;";
    BOOTSTRAP_METHOD = "Ljava/lang/BootstrapMethodError;";
    CLASS_CAST = "Ljava/lang/ClassCastException;";
    CLASS_CIRCULARITY = "Ljava/lang/ClassCircularityError;";
    CLASS_FORMAT = "Ljava/lang/ClassFormatError;";
    CLASS_NOT_FOUND = "Ljava/lang/ClassNotFoundException;";
    CLONE_NOT_SUPPORTED = "Ljava/lang/CloneNotSupportedException;";
    DATA_FORMAT = "Ljava/util/zip/DataFormatException;";
    DROPPED = "Lburin/vm/DroppedError;";
    ILLEGAL_ACCESS_ERROR = "Ljava/lang/IllegalAccessError;";
    ILLEGAL_ARGUMENT = "Ljava/lang/IllegalArgumentException;";
    ILLEGAL_MONITOR_STATE = "Ljava/lang/IllegalMonitorStateException;";
    INCOMPATIBLE_CLASS_CHANGE = "Ljava/lang/IncompatibleClassChangeError;";
    INITIALIZER_ERROR = "Ljava/lang/ExceptionInInitializerError;";
    INSTANTIATION = "Ljava/lang/InstantiationException;";
    INSTANTIATION_ERROR = "Ljava/lang/InstantiationError;";
    INTERNAL_ERROR = "Ljava/lang/InternalError;";
    INTERRUPTED = "Ljava/lang/InterruptedException;";
    INVOCATION_TARGET = "Ljava/lang/reflect/InvocationTargetException;";
    LINKAGE_ERROR = "Ljava/lang/LinkageError;";
    NEGATIVE_ARRAY_SIZE = "Ljava/lang/NegativeArraySizeException;";
    NO_CLASS_DEF_FOUND = "Ljava/lang/NoClassDefFoundError;";
    NO_SUCH_FIELD_ERROR = "Ljava/lang/NoSuchFieldError;";
    NO_SUCH_METHOD_ERROR = "Ljava/lang/NoSuchMethodError;";
    NULL_POINTER = "Ljava/lang/NullPointerException;";
    OUT_OF_MEMORY = "Ljava/lang/OutOfMemoryError;";
    SECURITY = "Ljava/lang/SecurityException;";
    STRING_INDEX = "Ljava/lang/StringIndexOutOfBoundsException;";
    UNDECLARED_THROWABLE = "Ljava/lang/reflect/UndeclaredThrowableException;";
    UNSATISFIED_LINK = "Ljava/lang/UnsatisfiedLinkError;";
    UNSUPPORTED_CLASS_VERSION = "Ljava/lang/UnsupportedClassVersionError;";
    UNSUPPORTED_OPERATION = "Ljava/lang/UnsupportedOperationException;";
    VERIFY_ERROR = "Ljava/lang/VerifyError;";
}
