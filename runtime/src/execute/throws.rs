//! The exceptions that instructions throw, worded once for the interpreter and for compiled code.

use super::exception::{throw, throw_with_cause};
use crate::base::{Thrown, names};
use crate::objects::{ArtMethod, Class, class_flags};
use crate::stack;
use crate::threads::Thread;
use alloc::format;
use alloc::string::String;
use burin_dex::{FieldIdx, IndexKind, MethodIdx, Mutf8, Opcode, pretty};

/// What the instruction at `position` was trying to do with a null reference.
fn null_action(position: stack::Position) -> String {
    let (dex, decoded) = (position.method.dex_cache().dex(), position.instruction().decode());
    let mnemonic = decoded.opcode.mnemonic();
    match decoded.opcode {
        opcode if opcode.is_invoke() && opcode.index_kind() != IndexKind::CallSite => {
            let id = dex.method_id(MethodIdx(decoded.index));
            let parameters: alloc::vec::Vec<_> =
                dex.parameters(id.proto).map(|ty| format!("{}", dex.pretty_type(ty))).collect();
            let class = pretty::descriptor(dex.type_descriptor(id.class));
            format!("invoke \"{class}.{}({})\"", dex.string(id.name), parameters.join(", "))
        }
        opcode if opcode.index_kind() == IndexKind::Field => {
            let verb = if mnemonic.starts_with("iget") { "read" } else { "assign" };
            format!("{verb} field \"{}\"", Mutf8::new(dex.field_name(FieldIdx(decoded.index))))
        }
        Opcode::ArrayLength => "read the array length".into(),
        Opcode::Throw => "throw exception".into(),
        Opcode::MonitorEnter => "enter synchronized block".into(),
        Opcode::MonitorExit => "exit synchronized block".into(),
        _ if mnemonic.starts_with("aget") => "load from array".into(),
        _ => "store to array".into(),
    }
}

/// Which loader and module a class is in, as HotSpot puts it in a `ClassCastException`.
fn home(thread: &Thread, class: Class) -> String {
    let module = if class.loader().is_boot() { "module java.base" } else { "unnamed module" };
    format!("{module} of loader {}", class.loader().name(thread))
}

/// Throws `NullPointerException` for the instruction that the thread is at.
#[cold]
pub fn null_pointer(thread: &mut Thread) -> Thrown {
    // An adapter's code has no names to tell.
    let has_names = |method: ArtMethod| method.has_code() && !method.class().has_flag(class_flags::ADAPTER);
    let position = stack::find_position(thread, |_| true).filter(|position| has_names(position.method));
    let message = position.map(|position| format!("Cannot {} because the reference is null", null_action(position)));
    throw_with_cause(thread, names::NULL_POINTER, message.as_deref(), None)
}

/// Throws `ArrayIndexOutOfBoundsException`.
#[cold]
pub fn array_bounds(thread: &mut Thread, index: i32, length: u32) -> Thrown {
    throw(thread, names::ARRAY_INDEX, format_args!("Index {index} out of bounds for length {length}"))
}

/// Throws `ArithmeticException`.
#[cold]
pub fn div_zero(thread: &mut Thread) -> Thrown {
    throw(thread, names::ARITHMETIC, "/ by zero")
}

/// Throws `ArrayStoreException` for an element of class `found`.
#[cold]
pub fn array_store(thread: &mut Thread, found: Class) -> Thrown {
    throw(thread, names::ARRAY_STORE, found.name())
}

/// Throws `ClassCastException` for an object of class `found`.
#[cold]
pub fn class_cast(thread: &mut Thread, found: Class, wanted: Class) -> Thrown {
    let (from, to) = (found.name(), wanted.name());
    // A `VarHandle` casts with `Class.cast`, which has its own words.
    // An adapter's code has no names to tell.
    let has_names = |method: ArtMethod| method.has_code() && !method.class().has_flag(class_flags::ADAPTER);
    let position = stack::find_position(thread, |_| true).filter(|position| has_names(position.method));
    if position.is_some_and(|at| at.instruction().opcode().index_kind() == IndexKind::MethodAndProto) {
        return throw(thread, names::CLASS_CAST, format_args!("Cannot cast {from} to {to}"));
    }
    let homes = match (home(thread, found), home(thread, wanted)) {
        (a, b) if a == b => format!("{from} and {to} are in {a}"),
        (a, b) => format!("{from} is in {a}; {to} is in {b}"),
    };
    throw(thread, names::CLASS_CAST, format_args!("class {from} cannot be cast to class {to} ({homes})"))
}

/// An exception that has still to be made. Code that holds an [`Obj`](crate::objects::Obj) returns this, since making
/// an exception allocates, and so may move that object.
pub(crate) enum Unthrown {
    NullPointer,
    ArrayBounds {
        index: i32,
        length: u32,
    },
    ArrayStore {
        found: Class,
    },
    ClassCast {
        found: Class,
        wanted: Class,
    },
    /// The sandbox has thrown already, which takes no allocation.
    Refused(Thrown),
}

impl From<Thrown> for Unthrown {
    fn from(thrown: Thrown) -> Self {
        Self::Refused(thrown)
    }
}

impl Unthrown {
    #[cold]
    pub fn throw(self, thread: &mut Thread) -> Thrown {
        match self {
            Self::NullPointer => null_pointer(thread),
            Self::ArrayBounds { index, length } => array_bounds(thread, index, length),
            Self::ArrayStore { found } => array_store(thread, found),
            Self::ClassCast { found, wanted } => class_cast(thread, found, wanted),
            Self::Refused(thrown) => thrown,
        }
    }
}
