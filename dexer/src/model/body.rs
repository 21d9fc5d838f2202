//! A translated method body: DEX instructions with their final registers, but with symbols where the file will have
//! indices and positions where it will have offsets. Those depend on which file the class lands in.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::Range;

use burin_dex::Opcode;
use smallvec::SmallVec;

use super::{CallSite, FieldRef, Handle, MethodRef, Proto, Text, Type, Variable};

/// What an instruction holds besides registers.
#[derive(Clone)]
pub enum Operand {
    None,
    Literal(i64),
    String(Text),
    Type(Type),
    Field(Arc<FieldRef>),
    Method(Arc<MethodRef>),
    Polymorphic(Box<(Arc<MethodRef>, Proto)>),
    CallSite(Arc<CallSite>),
    Handle(Handle),
    Proto(Box<Proto>),
    /// The position of the instruction to branch to.
    Target(u32),
    /// A switch's keys, ascending, each with the position it leads to.
    Cases(Box<[(i32, u32)]>),
    /// The size of an array's elements, and their little-endian bytes.
    ArrayData(u8, Box<[u8]>),
}

pub struct Instruction {
    /// For `goto`, `if` and `const-string` this is the shortest form, which the assembler widens if it must.
    pub opcode: Opcode,
    /// In the order of the instruction's syntax. A range lists every register in it.
    pub registers: SmallVec<[u16; 8]>,
    pub operand: Operand,
}

/// Where exceptions go: each type, or `None` for any, with the place that handles it.
pub type Catches = Vec<(Option<Type>, u32)>;

pub struct Try {
    pub range: Range<u32>,
    pub catches: Catches,
}

/// A change in what a debugger or a stack trace should show.
pub enum DebugEvent {
    Line(u32),
    StartLocal(u16, Arc<Variable>),
    EndLocal(u16),
}

pub struct DebugInfo {
    pub source_file: Option<Text>,
    pub parameter_names: Vec<Option<Text>>,
    /// Each event with the position it takes effect at, ascending.
    pub events: Vec<(u32, DebugEvent)>,
}

pub struct Body {
    pub registers: u16,
    /// How many of the registers, at the top, hold the arguments.
    pub ins: u16,
    pub instructions: Vec<Instruction>,
    pub tries: Vec<Try>,
    pub debug_info: Option<DebugInfo>,
}
