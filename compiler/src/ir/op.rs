//! The operations and types of the IR, and what a pass may assume about each.

use super::Value;
use crate::environment::{ACC_POLLED, Callee, FieldInfo};
use burin_abi::addr::Addr;
use burin_abi::class::ClassLayout;
use burin_abi::entry_points::EntryPoint;
use burin_abi::frame_state::Reason;
use burin_abi::leaves::Leaf;
use burin_abi::object::{ArrayHeader, ObjectHeader};
use burin_dex::access::{ACC_FINAL, ACC_STATIC};
use core::mem::offset_of;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Void,
    I32,
    I64,
    F32,
    F64,
    /// The only type that the collector is told about.
    Ref,
}

impl Type {
    /// The type of a descriptor or a shorty that starts with `letter`.
    pub fn of(letter: u8) -> Self {
        match letter {
            b'V' => Self::Void,
            b'J' => Self::I64,
            b'F' => Self::F32,
            b'D' => Self::F64,
            b'L' | b'[' => Self::Ref,
            _ => Self::I32,
        }
    }

    pub fn letter(self) -> u8 {
        b"VIJFDL"[self as usize]
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    pub fn is_wide(self) -> bool {
        matches!(self, Self::I64 | Self::F64)
    }

    pub fn bits(self) -> u32 {
        if self.is_wide() { 64 } else { 32 }
    }
}

/// Java's arithmetic. Integer division needs an [`Op::ZeroCheck`] first, and a shift's distance is always an `i32`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    And,
    Or,
    Xor,
    Shl,
    Shr,
    Ushr,
    RotateRight,
    Min,
    Max,
    /// The upper half of a signed 128-bit product.
    MulHigh,
}

impl Binary {
    pub fn is_shift(self) -> bool {
        matches!(self, Self::Shl | Self::Shr | Self::Ushr | Self::RotateRight)
    }

    pub fn commutes(self) -> bool {
        matches!(self, Self::Add | Self::Mul | Self::And | Self::Or | Self::Xor | Self::Min | Self::Max | Self::MulHigh)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Neg,
    Not,
    Abs,
    Sqrt,
    Floor,
    Ceil,
    Rint,
    LeadingZeros,
    BitCount,
    ReverseBits,
    ReverseBytes,
    ToByte,
    ToChar,
    ToShort,
    /// Java's conversion from the operand's type to the instruction's.
    Convert,
    /// The same bits, as an integer instead of a float or the reverse.
    Bitcast,
}

/// What a three-way comparison yields if an operand is NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NanBias {
    Less,
    Greater,
}

/// A signed comparison of integers. References are only ever tested for equality.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    Eq,
    Ne,
    Lt,
    Ge,
    Gt,
    Le,
}

impl Condition {
    /// In the order of DEX's `if` instructions.
    pub const ALL: [Self; 6] = [Self::Eq, Self::Ne, Self::Lt, Self::Ge, Self::Gt, Self::Le];

    pub fn holds(self, left: i64, right: i64) -> bool {
        [left == right, left != right, left < right, left >= right, left > right, left <= right][self as usize]
    }

    /// The test that holds where this one fails.
    pub fn negated(self) -> Self {
        Self::ALL[self as usize ^ 1]
    }

    /// The same test with its operands exchanged.
    pub fn swapped(self) -> Self {
        [Self::Eq, Self::Ne, Self::Gt, Self::Le, Self::Lt, Self::Ge][self as usize]
    }
}

/// How much memory an access covers, and how a load extends it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Width {
    U8,
    I8,
    U16,
    I16,
    Word,
    Double,
}

impl Width {
    /// The width of a descriptor that starts with `letter`.
    pub fn of(letter: u8) -> Self {
        match letter {
            b'Z' => Self::U8,
            b'B' => Self::I8,
            b'C' => Self::U16,
            b'S' => Self::I16,
            b'J' | b'D' => Self::Double,
            _ => Self::Word,
        }
    }

    /// The shorty letter of a value of type `ty` in a place of this width.
    pub fn letter(self, ty: Type) -> u8 {
        b"ZBCS".get(self as usize).copied().unwrap_or(ty.letter())
    }

    /// The base-2 logarithm of the size in bytes.
    pub fn shift(self) -> u32 {
        [0, 0, 1, 1, 2, 3][self as usize]
    }
}

/// A field of an instance or, if static, of a class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub offset: u32,
    /// The class that declares it. If that is null, it may be any field at this offset.
    pub owner: Addr,
    /// Whether only a store that is in sight can change it.
    pub is_stable: bool,
    /// Whether it is an instance's `final` field. Java lets a read of one move across locks and volatile accesses.
    pub is_final: bool,
    /// Whether it must be read again after a suspend check.
    pub is_polled: bool,
}

impl From<FieldInfo> for Field {
    fn from(FieldInfo { offset, class, is_stable, access_flags, .. }: FieldInfo) -> Self {
        let is_final = access_flags & (ACC_FINAL | ACC_STATIC) == ACC_FINAL;
        Self { offset, owner: class, is_stable, is_final, is_polled: access_flags & ACC_POLLED != 0 }
    }
}

/// How an access's first operands make an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    /// `object`: a field. A static field's object is its class.
    Field(Field),
    /// `base`: a word at this offset that never changes, such as an array's length.
    Fixed(u32),
    /// `array, index`
    Element,
    /// `object, offset`: any of the above, or with a null object an absolute address. The offset is an `i64`.
    Raw,
    /// The same, where the object is null or an array of primitives, as a buffer's is. So it is no field.
    Data,
}

impl Place {
    /// The field at `offset`, whichever that is.
    pub const fn at(offset: u32) -> Self {
        Self::Field(Field { offset, owner: Addr::NULL, is_stable: false, is_final: false, is_polled: false })
    }

    pub fn offset(self) -> Option<u32> {
        if let Self::Field(Field { offset, .. }) | Self::Fixed(offset) = self { Some(offset) } else { None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    pub place: Place,
    pub width: Width,
    pub volatile: bool,
}

impl Access {
    pub const CLASS: Self = Self::fixed(offset_of!(ObjectHeader, class));
    pub const LENGTH: Self = Self::fixed(offset_of!(ArrayHeader, length));
    pub const COMPONENT_TYPE: Self = Self::fixed(offset_of!(ClassLayout, component_type));
    pub const COMPONENT_SHIFT: Self = Self::fixed(offset_of!(ClassLayout, component_shift));

    pub const fn fixed(offset: usize) -> Self {
        Self { place: Place::Fixed(offset as u32), width: Width::Word, volatile: false }
    }

    /// A plain access to a field whose shorty letter is `letter`.
    pub fn field(field: FieldInfo, letter: u8) -> Self {
        Self { place: Place::Field(field.into()), width: Width::of(letter), volatile: false }
    }

    pub const fn element(width: Width) -> Self {
        Self { place: Place::Element, width, volatile: false }
    }
}

/// A sequentially consistent update of a [`Place::Raw`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Atomic {
    /// `object, offset, expected, new`: yields whether it stored.
    CompareAndSet,
    /// `object, offset, expected, new`: yields what it found.
    CompareAndExchange,
    /// `object, offset, new`
    GetAndSet,
    /// `object, offset, delta`
    GetAndAdd,
}

/// Which earlier accesses a barrier completes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fence {
    /// Loads, before any later access.
    Loads,
    Full,
}

/// What an instruction does. Its operands are listed first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Const(i64),
    Param,
    Binary(Binary),
    Unary(Unary),
    /// `left, right`: -1, 0 or 1.
    Compare(NanBias),
    /// `left, right, addend`: for floats, with one rounding.
    MultiplyAdd,
    /// `left, right, then, else`
    Select(Condition),
    /// The running thread's `java.lang.Thread`.
    CurrentThread,

    Load(Access),
    /// The address's operands, then the value. It includes the write barriers.
    Store(Access),
    Atomic(Atomic),
    Fence(Fence),
    /// `object`: completes the stores to it before any later store lets another thread see it.
    Publish,
    /// `array`: copies this entry of the graph's `array_data` to the offset given.
    FillArray {
        data: u32,
        offset: u32,
    },
    /// `source, offset, target, offset, bytes`: copies between two arrays, with the write barriers if they are asked
    /// for.
    CopyBytes {
        has_barriers: bool,
    },
    /// Calls this function of the runtime, which never throws, collects or waits.
    Leaf(Leaf),
    /// Runs this one of the graph's `kernels`, which says what the operands are.
    Vector(u32),

    NullCheck,
    ZeroCheck,
    /// `index, length`
    BoundsCheck,
    /// Initialises this class, unless that has been done.
    InitCheck(Addr),
    /// `array, value`: it is sure to pass if the array's class is exactly `fits`.
    StoreCheck {
        fits: Option<Addr>,
    },
    /// `object, class`
    CheckCast {
        nullable: bool,
    },
    /// `object, class`
    InstanceOf {
        nullable: bool,
    },
    /// `class, target`: whether an instance of the first is one of the second.
    IsSubtype,

    /// Asks the runtime what an instruction names, unless `slot` already says.
    Resolve {
        entry: EntryPoint,
        index: Option<u32>,
        slot: Option<Addr>,
    },
    /// `class`: asks the runtime for an instance, which may run Java code.
    NewInstance,
    /// `class`: an instance of this size, of a constant class that needs nothing more.
    Allocate(u32),
    /// `number`: what this `valueOf` method returns, as long as passes may look through that.
    Box(Addr),
    /// `class, length`
    NewArray,
    Lock,
    Unlock,
    /// An `Unlock` of a lock that the thread is known to hold, which cannot fail.
    Release,
    /// A receiver has been checked for null, unless the callee is unresolved.
    Invoke(Callee),
    /// A guard, with the operands of the call that it stands before. It does nothing while the method's assumptions
    /// hold, and otherwise leaves the method to the interpreter.
    Assume,
    /// Leaves the method to the interpreter, as the last instruction of its block. It has a guard's operands.
    Trap(Reason),
    /// A guard at the head of a loop, with a trap's operands. It does nothing until the JIT wants the frame.
    Handover,
    /// `adapter class`, then the arguments: calls the one method of that class.
    InvokeAdapter,
    /// `invoke-polymorphic` or `invoke-custom`.
    InvokePolymorphic,
    /// The last instruction of its block.
    Throw,
    /// The exception, as the first instruction of a landing pad.
    Caught,
    SuspendCheck,
    /// Keeps its operand reachable up to here.
    KeepAlive,

    /// `value`: stores it in the frame, as this one of the graph's `variables`.
    Note(u32),
    /// Its operand, whose type is still to be inferred, used as the instruction's type. Only the builder has these.
    UsedAs,
    /// See [`Graph::replace`](super::Graph::replace).
    Replaced(Value),
    /// See [`Graph::remove`](super::Graph::remove).
    Removed,
}

impl Op {
    /// Whether its result depends on its operands alone, and it does nothing else.
    pub fn is_pure(self) -> bool {
        use Op::*;
        matches!(self, Const(_) | Param | Binary(_) | Unary(_) | Compare(_) | Select(_) | MultiplyAdd)
            || matches!(self, CurrentThread | InstanceOf { .. } | IsSubtype)
    }

    /// Whether it may be dropped if its result is not used.
    pub fn is_removable(self) -> bool {
        self.is_pure() || matches!(self, Op::Load(Access { volatile: false, .. }) | Op::Box(_))
    }

    /// Whether it does nothing when it has already succeeded on the same operands.
    pub fn is_check(self) -> bool {
        use Op::*;
        matches!(self, NullCheck | ZeroCheck | BoundsCheck | InitCheck(_) | StoreCheck { .. } | CheckCast { .. })
    }

    /// Whether the interpreter may take over here.
    pub fn deoptimizes(self) -> bool {
        matches!(self, Op::Assume | Op::Trap(_) | Op::Handover)
    }

    pub fn is_call(self) -> bool {
        matches!(self, Op::Invoke(_) | Op::InvokeAdapter | Op::InvokePolymorphic)
    }

    pub fn can_throw(self) -> bool {
        let only_stops = matches!(self, Op::SuspendCheck | Op::Caught | Op::Release);
        self.is_check() || self == Op::Throw || self.may_suspend() && !only_stops
    }

    /// Whether the thread may stop here, and carry on after another has collected or loaded a class.
    pub fn may_suspend(self) -> bool {
        use Op::*;
        self.is_call()
            || matches!(self, InitCheck(_) | Resolve { .. } | NewInstance | Allocate(_) | Box(_) | NewArray)
            || matches!(self, Lock | Unlock | Release | Caught | SuspendCheck)
    }

    /// Whether any field or element may read differently afterwards: because it runs Java code, synchronises with
    /// another thread, or writes to a place that is not known.
    pub fn clobbers_memory(self) -> bool {
        use Op::*;
        match self {
            Load(access) => access.volatile,
            Store(access) => access.volatile || matches!(access.place, Place::Raw | Place::Data),
            Resolve { entry, .. } => entry != EntryPoint::ResolveString,
            Fence(_) | Atomic(_) | InitCheck(_) | NewInstance => true,
            Lock | Unlock | Release | Caught | Vector(_) => true,
            Leaf(leaf) => leaf.writes(),
            _ => self.is_call(),
        }
    }
}
