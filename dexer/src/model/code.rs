//! JVM stack code, decoded: short and wide forms are folded together, and positions count instructions, not bytes.
//! An operation that DEX has too carries its DEX opcode, which spares a second table of 150 names.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::Range;

use burin_dex::Opcode;

use super::{CallSite, FieldRef, MethodRef, Proto, Text, Type, Value};

/// Slots from here up are free for generated code, since a class file cannot name them.
pub const FIRST_SPARE_SLOT: u32 = 0x2_0000;

/// What DEX distinguishes when it moves a value, in the order of its `move` and `return` families.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Single,
    Wide,
    Object,
}

impl Kind {
    /// How many registers, or JVM slots, the value fills.
    pub fn width(self) -> u32 {
        if self == Kind::Wide { 2 } else { 1 }
    }
}

/// The opcode `offset` places after `first`, for the families that DEX numbers in step with each other.
pub fn nth_opcode(first: Opcode, offset: u8) -> Opcode {
    Opcode::from_u8(first as u8 + offset)
}

/// The `if` that branches exactly when this one does not.
pub fn negate(branch: Opcode) -> Opcode {
    Opcode::from_u8(branch as u8 ^ 1)
}

/// How a call finds its target, in the order of the `invoke` family.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dispatch {
    /// `invoke-virtual`
    Virtual,
    /// `invoke-super`
    Super,
    /// `invoke-direct`
    Direct,
    /// `invoke-static`
    Static,
    /// `invoke-interface`
    Interface,
}

/// What a conditional branch compares.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Compared {
    WithZero(Kind),
    Pair(Kind),
}

/// A branch condition, in the order both instruction sets use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Condition {
    Eq,
    Ne,
    Lt,
    Ge,
    Gt,
    Le,
}

#[derive(Clone)]
pub struct Switch {
    /// Keys, ascending, with their targets.
    pub cases: Vec<(i32, u32)>,
    pub default: u32,
}

#[derive(Clone)]
pub enum Op {
    Nop,
    /// Pushes the bits of a number, or null.
    Literal(Kind, i64),
    /// Pushes a string, class, method type or method handle.
    Constant(Value),
    Load(Kind, u32),
    Store(Kind, u32),
    Increment(u32, i16),
    /// Carries the `aget` form; bytes and booleans are not told apart yet.
    ArrayLoad(Opcode, Kind),
    ArrayStore(Opcode, Kind),
    /// Drops this many words.
    Pop(u32),
    /// Copies the top `words` words to beneath the `under` words that follow them.
    Dup {
        words: u32,
        under: u32,
    },
    Swap,
    Unary {
        opcode: Opcode,
        from: Kind,
        to: Kind,
    },
    Binary {
        opcode: Opcode,
        left: Kind,
        right: Kind,
        to: Kind,
    },
    If(Condition, Compared, u32),
    Goto(u32),
    Switch(Box<Switch>),
    Jsr(u32),
    Ret(u32),
    Return(Option<Kind>),
    Throw,
    GetStatic(Arc<FieldRef>),
    PutStatic(Arc<FieldRef>),
    GetField(Arc<FieldRef>),
    PutField(Arc<FieldRef>),
    Invoke(Dispatch, Arc<MethodRef>),
    /// Calls a signature-polymorphic method as if it had the given prototype.
    InvokePolymorphic(Arc<MethodRef>, Proto),
    InvokeDynamic(Arc<CallSite>),
    New(Type),
    /// Carries the array's own type.
    NewArray(Type),
    /// Makes an `int[]` of the top values.
    NewFilledInts(u8),
    NewMultiArray(Type, u8),
    CheckCast(Type),
    InstanceOf(Type),
    MonitorEnter,
    MonitorExit,
}

impl Op {
    pub fn int(value: i32) -> Op {
        Op::Literal(Kind::Single, value.into())
    }

    /// The instruction that pushes a constant-pool entry.
    pub fn push(value: Value) -> Op {
        match value {
            Value::Int(value) => Op::int(value),
            Value::Float(bits) => Op::int(bits as i32),
            Value::Long(value) => Op::Literal(Kind::Wide, value),
            Value::Double(bits) => Op::Literal(Kind::Wide, bits as i64),
            other => Op::Constant(other),
        }
    }

    /// Whether the next instruction may run straight after this one.
    pub fn falls_through(&self) -> bool {
        !matches!(self, Op::Goto(_) | Op::Switch(_) | Op::Jsr(_) | Op::Ret(_) | Op::Return(_) | Op::Throw)
    }

    /// Where the instruction may jump to. A switch's default comes last.
    pub fn targets(&self) -> Vec<u32> {
        match self {
            Op::If(_, _, target) | Op::Goto(target) | Op::Jsr(target) => vec![*target],
            Op::Switch(switch) => switch.cases.iter().map(|case| case.1).chain([switch.default]).collect(),
            _ => Vec::new(),
        }
    }

    pub fn retarget(&mut self, mut moved: impl FnMut(u32) -> u32) {
        match self {
            Op::If(_, _, target) | Op::Goto(target) | Op::Jsr(target) => *target = moved(*target),
            Op::Switch(switch) => {
                switch.cases.iter_mut().for_each(|case| case.1 = moved(case.1));
                switch.default = moved(switch.default);
            }
            _ => {}
        }
    }
}

#[derive(Clone)]
pub struct Handler {
    pub range: Range<u32>,
    pub target: u32,
    /// `None` catches everything.
    pub catches: Option<Type>,
}

/// A local variable as the source names it.
#[derive(Clone)]
pub struct Variable {
    pub name: Text,
    pub ty: Type,
    pub signature: Option<Text>,
}

/// Where a named variable lives, and for which instructions.
#[derive(Clone)]
pub struct Local {
    pub range: Range<u32>,
    pub slot: u32,
    pub variable: Arc<Variable>,
}

#[derive(Clone, Default)]
pub struct Code {
    pub ops: Vec<Op>,
    pub handlers: Vec<Handler>,
    /// The first instruction of each run, ascending, with its line.
    pub lines: Vec<(u32, u16)>,
    pub locals: Vec<Local>,
    /// The file that `lines` refers to, when it is not the class's.
    pub source_file: Option<Text>,
}

impl Code {
    pub fn new(ops: Vec<Op>) -> Code {
        Code { ops, ..Code::default() }
    }

    pub fn line_at(&self, position: u32) -> Option<u16> {
        self.lines[..self.lines.partition_point(|run| run.0 <= position)].last().map(|run| run.1)
    }

    /// Puts a sequence in the place of some instructions, given in ascending order. Branch targets inside a sequence
    /// count from its start.
    pub fn splice(&mut self, replacements: Vec<(usize, Vec<Op>)>) {
        if replacements.is_empty() {
            return;
        }
        let mut lengths = vec![1; self.ops.len()];
        replacements.iter().for_each(|(position, sequence)| lengths[*position] = sequence.len() as u32);
        let mut moved = vec![0];
        lengths.iter().for_each(|length| moved.push(moved[moved.len() - 1] + length));
        let to_new = |position: u32| moved[position as usize];

        let mut replacements = replacements.into_iter().peekable();
        for (position, mut op) in core::mem::take(&mut self.ops).into_iter().enumerate() {
            if let Some((_, mut sequence)) = replacements.next_if(|next| next.0 == position) {
                sequence.iter_mut().for_each(|op| op.retarget(|target| moved[position] + target));
                self.ops.append(&mut sequence);
            } else {
                op.retarget(to_new);
                self.ops.push(op);
            }
        }
        self.move_tables(to_new);
    }

    /// Updates every position held outside the instructions.
    pub fn move_tables(&mut self, moved: impl Fn(u32) -> u32) {
        for handler in &mut self.handlers {
            handler.range = moved(handler.range.start)..moved(handler.range.end);
            handler.target = moved(handler.target);
        }
        self.lines.iter_mut().for_each(|run| run.0 = moved(run.0));
        self.locals.iter_mut().for_each(|local| local.range = moved(local.range.start)..moved(local.range.end));
    }
}
