//! What the compiler may ask about the program around a method.
//!
//! Classes, methods and image objects never move, so everything is named by its address and code refers to it by a
//! constant. Any answer may be "unresolved": the code then asks the runtime when it gets there. That is also the answer
//! for whatever would raise a linkage error, so the compiler knows nothing of those.

use crate::profile::Profile;
use alloc::sync::Arc;
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::var_handle::Variable;
use burin_dex::{CodeItem, Decoded, DexFile, FieldIdx, MethodIdx, Opcode, StringIdx, TypeIdx};

/// A read-only view of the linked classes. A `referrer` is the `ArtMethod` whose bytecode holds the index.
pub trait Environment {
    /// Describes an `ArtMethod`.
    fn method(&self, method: Addr) -> MethodInfo<'_>;

    /// Describes a class.
    fn class(&self, class: Addr) -> ClassInfo<'_>;

    /// Whether every instance of `class` is an instance of `target`.
    fn is_subtype(&self, class: Addr, target: Addr) -> bool;

    /// The class that a type index names, if `referrer` may use it.
    fn resolve_type(&self, referrer: Addr, index: TypeIdx) -> Constant;

    /// The interned string that a string index names.
    fn resolve_string(&self, referrer: Addr, index: StringIdx) -> Constant;

    /// The field that a field index names, if `referrer` may use it in this way.
    fn resolve_field(&self, referrer: Addr, index: FieldIdx, usage: FieldUse) -> Option<FieldInfo>;

    /// How to reach the method that an invoke instruction names.
    fn resolve_invoke(&self, referrer: Addr, index: MethodIdx, kind: InvokeKind) -> Callee;

    /// What an instance of exactly `class` runs for the virtual or interface method `method`, if the call succeeds.
    fn dispatch(&self, class: Addr, method: Addr) -> Option<Addr>;

    /// The class of an object whose address this environment gave out.
    fn class_of(&self, object: Addr) -> Option<Addr>;

    /// What a call of `method` runs for the instances of `class`, which declares or inherits it.
    fn targets(&self, _class: Addr, _method: Addr) -> Targets {
        Targets::Likely { guesses: Vec::new(), is_complete: false }
    }

    /// Whether the runtime can deoptimise the code being compiled, so that it may rest on [`Assumption`]s.
    fn can_deoptimize(&self) -> bool {
        false
    }

    /// Whether the code is for a debugger or a tracer. It then inlines nothing, moves no work to another line, and
    /// stores each variable in its frame.
    fn is_debuggable(&self) -> bool {
        false
    }

    /// Whether code may leave the instruction at `dex_pc` of `method` to the interpreter when a guess about it fails.
    /// Whoever says so must compile the code again if that keeps happening, and then say no.
    fn may_trap(&self, _method: Addr, _dex_pc: u32) -> bool {
        false
    }

    /// Whether code may also leave to the interpreter the paths that its profile has never seen taken.
    fn may_prune(&self) -> bool {
        false
    }

    /// Whether a loop should have a guard, by which a frame that stays in it can be handed over to the JIT.
    fn hands_over_loops(&self) -> bool {
        false
    }

    /// What `method` was seen to do, whoever called it.
    fn profile(&self, _method: Addr) -> Option<Arc<Profile>> {
        None
    }

    /// Whether a `bl` may lead to the code of `method`, since that will be there for as long as the caller's is.
    fn has_lasting_code(&self, _method: Addr) -> bool {
        true
    }

    /// The class of the new objects that `class` itself stores in its field at `offset`, if that is always the same.
    fn usual_value(&self, _class: Addr, _offset: u32, _is_static: bool) -> Option<Addr> {
        None
    }

    /// What an object whose address this environment gave out holds at `offset`, in the form of
    /// [`FieldInfo::constant`]. The place never changes, and `letter` is its shorty letter.
    fn read(&self, _object: Addr, _offset: u32, _letter: u8) -> Option<u64> {
        None
    }

    /// A static method that does what `method` does, faster, and with the same stack traces: a twin of one of the
    /// library's, or the adapter of a proxy's.
    /// `has_object` says that the first argument is not null.
    fn substitute(&self, _method: Addr, _has_object: bool) -> Option<Addr> {
        None
    }

    /// Whether an object that never moves is a class that may be unloaded.
    fn can_die(&self, _object: Addr) -> bool {
        false
    }

    /// The class `Object[]`.
    fn object_array(&self) -> Option<Addr> {
        None
    }

    /// What a `VarHandle` from `source` stands for, if any that is not null must stand for the same.
    fn variable(&self, _source: HandleSource) -> Option<Variable> {
        None
    }

    /// As [`variable`](Self::variable), for a handle that refuses any call whose types are not exactly its own.
    fn exact_variable(&self, _source: HandleSource) -> Option<Variable> {
        None
    }

    /// How an `invoke-custom`, or an `invoke-polymorphic` of a method handle, finds its target, once it is linked.
    fn handle_call(&self, _referrer: Addr, _instruction: &Decoded) -> Option<HandleCall> {
        None
    }

    /// The method of `class`, if that is the class of an adapter.
    fn adapter(&self, _class: Addr) -> Option<Addr> {
        None
    }

    /// How a `VarHandle` of exactly `class` carries out the access mode that is called `name`.
    fn access_method(&self, _class: Addr, _name: &[u8]) -> Option<AccessMethod> {
        None
    }

    /// Whether `method` only passes a call on, so that a caller-sensitive method looks past it.
    fn is_plumbing(&self, _method: Addr) -> bool {
        false
    }

    /// Each field of an instance of `class`, with its shorty letter, if `Object.clone` can copy one.
    fn cloned_fields(&self, _class: Addr) -> Option<Vec<(FieldInfo, u8)>> {
        None
    }

    /// The interface `Cloneable`.
    fn cloneable(&self) -> Option<Addr> {
        None
    }
}

/// What is known of the targets of a virtual or interface call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Targets {
    /// There is one, and there can never be another.
    Certain(Addr),
    /// There is one so far. The guess is for code that cannot assume so.
    Single(Guess),
    /// These are worth testing for, the likeliest first.
    Likely {
        /// The guesses.
        guesses: Vec<Guess>,
        /// Whether they cover every class that there is so far.
        is_complete: bool,
    },
}

/// A possible target of a call, and how to recognise the receivers that have it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Guess {
    /// The receiver's exact class. Without one, the test reads the receiver's vtable.
    pub class: Option<Addr>,
    /// The method that runs.
    pub target: Addr,
}

/// That every subclass of `class` runs `target` for one virtual method. The runtime must
/// invalidate the code that rests on this before it defines a class that breaks it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Assumption {
    /// The class that receivers are known to have.
    pub class: Addr,
    /// The vtable index of the method.
    pub index: u32,
    /// What the vtables hold there.
    pub target: Addr,
}

/// Where code gets a `VarHandle`.
#[derive(Clone, Copy, Debug)]
pub enum HandleSource {
    /// It is this object, whose address the environment gave out.
    Object(Addr),
    /// It is read from a field of an object whose address the environment gave out.
    StaticField {
        /// The object, which is a class if the field is static.
        class: Addr,
        /// Where the field is in it.
        offset: u32,
    },
}

/// Among a field's flags, this says that a loop must see a change that another thread makes, sooner or later, although
/// the field is not volatile.
pub const ACC_POLLED: u32 = 1 << 31;

/// The way from a call through a method handle to its code.
///
/// A handle that is hot has an *adapter*: a class whose one static method takes the handle and then its arguments.
#[derive(Clone, Copy, Debug)]
pub struct HandleCall {
    /// Which handle is called.
    pub target: HandleTarget,
    /// The field of a handle that holds its `MethodType`.
    pub ty: FieldInfo,
    /// The one that holds its adapter's class, or null.
    pub adapter: FieldInfo,
}

/// Which handle a call goes to. A `root` is an array that never moves, whose one element never changes.
#[derive(Clone, Copy, Debug)]
pub enum HandleTarget {
    /// The receiver, whatever its type.
    Receiver,
    /// The receiver, if it has the type in `root`. Otherwise the handle in its field `converted`, if that has the type.
    Typed {
        /// It holds the call's `MethodType`.
        root: Addr,
        /// Where `asType` keeps its latest result. `invokeExact` has no use for that.
        converted: Option<FieldInfo>,
    },
    /// The handle that a call site has at the time.
    Site {
        /// It holds the `CallSite`.
        root: Addr,
        /// That one's field.
        field: FieldInfo,
    },
}

/// The JDK's code for one access mode of one class of `VarHandle`.
#[derive(Clone, Copy, Debug)]
pub struct AccessMethod {
    /// It is static, and takes the handle and then the operands. Each that is a reference has the type `Object`.
    pub method: Addr,
    /// The field that says whether a handle wants exact types, which that method does not check.
    pub exact: FieldInfo,
}

/// What is known of a method.
#[derive(Clone, Copy)]
pub struct MethodInfo<'a> {
    /// The file that defines it.
    pub dex: DexFile<'a>,
    /// Its id in that file.
    pub index: MethodIdx,
    /// Its declaring class.
    pub class: Addr,
    /// Its DEX access flags.
    pub access_flags: u32,
    /// Its body, if it has one that has passed the verifier.
    pub code: Option<CodeItem<'a>>,
    /// Whether callers may use a `bl`, inline the body or use an intrinsic, instead of reading the entry point.
    pub is_bindable: bool,
}

/// What is known of a class.
#[derive(Clone, Copy, Debug)]
pub struct ClassInfo<'a> {
    /// Its type descriptor.
    pub descriptor: &'a [u8],
    /// Its DEX access flags.
    pub access_flags: u32,
    /// Whether the boot loader defined it.
    pub is_boot: bool,
    /// Whether it is initialised before the code being compiled can run.
    pub is_initialized: bool,
    /// How many superclasses it has.
    pub depth: u32,
    /// For an array class, the class of its elements.
    pub component: Option<Addr>,
    /// The size of an instance, if making one takes no more than memory: it has no finaliser and is no `Reference`.
    pub plain_size: Option<u32>,
}

/// A class or a string that an instruction names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constant {
    /// It is at this address for good.
    Known(Addr),
    /// The runtime must be asked.
    Unresolved {
        /// A word that is null until it holds the answer.
        slot: Option<Addr>,
    },
}

/// What an instruction does with a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FieldUse {
    /// Whether it is an `sget` or an `sput`.
    pub is_static: bool,
    /// Whether it is an `iput` or an `sput`.
    pub is_write: bool,
}

impl FieldUse {
    /// What a field instruction does. The opcodes run `iget`, `iput`, `sget`, `sput`.
    pub fn of(opcode: Opcode) -> Self {
        let is_static = opcode >= Opcode::Sget;
        Self { is_static, is_write: opcode >= if is_static { Opcode::Sput } else { Opcode::Iput } }
    }
}

/// What is known of a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FieldInfo {
    /// Its declaring class.
    pub class: Addr,
    /// Where it is in an instance or, if static, in its class.
    pub offset: u32,
    /// Its DEX access flags.
    pub access_flags: u32,
    /// The value of a static field that will never change: a number's bits, with a narrow one extended to 32, or the
    /// address of an object that never moves.
    pub constant: Option<u64>,
    /// Whether no call changes it, once its object is constructed or its class initialised.
    pub is_stable: bool,
    /// Whether the collector may clear it, so that what was read from it must not be kept to stand for a later read.
    pub is_weak: bool,
}

/// Which invoke instruction makes a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InvokeKind {
    /// `invoke-static`
    Static,
    /// `invoke-direct`
    Direct,
    /// `invoke-super`
    Super,
    /// `invoke-virtual`
    Virtual,
    /// `invoke-interface`
    Interface,
}

impl InvokeKind {
    /// The kind of an instruction, if it is an ordinary call.
    pub fn of(opcode: Opcode) -> Option<Self> {
        use Opcode::*;
        match opcode {
            InvokeVirtual | InvokeVirtualRange => Some(Self::Virtual),
            InvokeSuper | InvokeSuperRange => Some(Self::Super),
            InvokeDirect | InvokeDirectRange => Some(Self::Direct),
            InvokeStatic | InvokeStaticRange => Some(Self::Static),
            InvokeInterface | InvokeInterfaceRange => Some(Self::Interface),
            _ => None,
        }
    }
}

/// How a call finds its target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    /// It is always this method.
    Known(Addr),
    /// Through the receiver's vtable.
    Virtual {
        /// The method named.
        method: Addr,
        /// Its vtable index.
        index: u32,
    },
    /// Through the receiver's interface method table.
    Interface {
        /// The method as its interface declares it.
        method: Addr,
        /// Its IMT slot.
        slot: u32,
    },
    /// Through the resolution method.
    Unresolved {
        /// A word that holds the method to call: the resolution method, until the runtime knows better.
        slot: Option<Addr>,
    },
}
