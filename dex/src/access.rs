//! Access flags of classes, fields and methods. Some bits mean one thing on a field and another on a method.

/// Visible everywhere.
pub const ACC_PUBLIC: u32 = 0x1;
/// Visible only to the defining class.
pub const ACC_PRIVATE: u32 = 0x2;
/// Visible to the package and to subclasses.
pub const ACC_PROTECTED: u32 = 0x4;
/// Belongs to the class, not to an instance.
pub const ACC_STATIC: u32 = 0x8;
/// Cannot be subclassed, overridden or reassigned.
pub const ACC_FINAL: u32 = 0x10;
/// A native method that the runtime calls with the lock held.
pub const ACC_SYNCHRONIZED: u32 = 0x20;
/// A field with sequentially consistent accesses.
pub const ACC_VOLATILE: u32 = 0x40;
/// A method that javac added to bridge erased signatures.
pub const ACC_BRIDGE: u32 = 0x40;
/// A field that serialisation skips.
pub const ACC_TRANSIENT: u32 = 0x80;
/// A method whose last parameter collects the remaining arguments.
pub const ACC_VARARGS: u32 = 0x80;
/// A method implemented outside bytecode.
pub const ACC_NATIVE: u32 = 0x100;
/// An interface.
pub const ACC_INTERFACE: u32 = 0x200;
/// A class that cannot be instantiated, or a method without a body.
pub const ACC_ABSTRACT: u32 = 0x400;
/// A `strictfp` method.
pub const ACC_STRICT: u32 = 0x800;
/// Not written in the source.
pub const ACC_SYNTHETIC: u32 = 0x1000;
/// An annotation interface.
pub const ACC_ANNOTATION: u32 = 0x2000;
/// An enum class or constant.
pub const ACC_ENUM: u32 = 0x4000;
/// `<init>` or `<clinit>`.
pub const ACC_CONSTRUCTOR: u32 = 0x10000;
/// Declared `synchronized`. The bytecode itself takes and releases the lock.
pub const ACC_DECLARED_SYNCHRONIZED: u32 = 0x20000;
