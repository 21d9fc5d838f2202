//! A small assembler for the stack code that desugaring generates.

use alloc::vec::Vec;

use burin_dex::Opcode;

use crate::model::{Compared, Condition, Dispatch, FIRST_SPARE_SLOT, Kind, MethodRef, OBJECT, Op, Type, Value};

/// A value set aside in a local variable.
#[derive(Clone, Copy)]
pub struct Saved(Kind, u32);

/// A forward branch whose target is not known yet.
pub struct Jump(usize);

pub struct Emitter {
    ops: Vec<Op>,
    next_slot: u32,
}

impl Emitter {
    pub fn new() -> Emitter {
        Emitter { ops: Vec::new(), next_slot: FIRST_SPARE_SLOT }
    }

    /// Hands over the sequence so far. Later sequences use other slots, so the allocator may place each on its own.
    pub fn take(&mut self) -> Vec<Op> {
        core::mem::take(&mut self.ops)
    }

    pub fn op(&mut self, op: Op) {
        self.ops.push(op);
    }

    /// Pops values of these types, the last one being on top, into fresh variables.
    pub fn save(&mut self, types: &[Type]) -> Vec<Saved> {
        let kinds = types.iter().filter_map(Type::kind);
        let saved: Vec<Saved> = kinds.zip(self.next_slot..).map(|(kind, slot)| Saved(kind, slot)).collect();
        self.next_slot += saved.len() as u32;
        self.ops.extend(saved.iter().rev().map(|&Saved(kind, slot)| Op::Store(kind, slot)));
        saved
    }

    /// The parameters of the instance method being generated, `this` first.
    pub fn parameters(types: &[Type]) -> Vec<Saved> {
        let mut next = 0;
        let place = |kind: Kind| {
            next += kind.width();
            Saved(kind, next - kind.width())
        };
        [Kind::Object].into_iter().chain(types.iter().filter_map(Type::kind)).map(place).collect()
    }

    pub fn load(&mut self, Saved(kind, slot): Saved) {
        self.op(Op::Load(kind, slot));
    }

    pub fn dup(&mut self) {
        self.op(Op::Dup { words: 1, under: 0 });
    }

    pub fn string(&mut self, bytes: &[u8]) {
        self.op(Op::Constant(Value::String(crate::model::Text::new(bytes))));
    }

    pub fn call(
        &mut self,
        dispatch: Dispatch,
        owner: impl Into<Type>,
        name: &str,
        takes: &[Type],
        gives: impl Into<Type>,
    ) {
        self.op(Op::Invoke(dispatch, MethodRef::new(owner, name, takes, gives)));
    }

    /// Pushes a new `class`, made by the constructor with these parameters from what `arguments` pushes.
    pub fn construct(&mut self, class: &Type, parameters: &[Type], arguments: impl FnOnce(&mut Emitter)) {
        self.op(Op::New(class.clone()));
        self.dup();
        arguments(self);
        self.call(Dispatch::Direct, class.clone(), "<init>", parameters, "V");
    }

    pub fn int_operation(&mut self, opcode: Opcode) {
        self.op(Op::Binary { opcode, left: Kind::Single, right: Kind::Single, to: Kind::Single });
    }

    /// Casts a value known to be a `from`, unless that is sure to succeed.
    pub fn cast(&mut self, from: &Type, to: &Type) {
        if from != to && *to != OBJECT {
            self.op(Op::CheckCast(to.clone()));
        }
    }

    pub fn branch(&mut self, condition: Condition, compared: Compared) -> Jump {
        self.op(Op::If(condition, compared, 0));
        Jump(self.ops.len() - 1)
    }

    pub fn goto(&mut self) -> Jump {
        self.op(Op::Goto(0));
        Jump(self.ops.len() - 1)
    }

    /// Makes `jumps` lead to the next instruction.
    pub fn land(&mut self, jumps: impl IntoIterator<Item = Jump>) {
        let here = self.ops.len() as u32;
        jumps.into_iter().for_each(|jump| self.ops[jump.0].retarget(|_| here));
    }
}
