//! Checks the rules that every pass must keep, so that a fault shows at the pass that made it.

use super::{Atomic, Block, Dominators, Exit, Graph, Inst, Op, Place, Type, Unary, Value};
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use smallvec::SmallVec;

macro_rules! require {
    ($holds:expr, $($message:tt)*) => {
        let holds: bool = $holds;
        if !holds {
            return Err(format!($($message)*));
        }
    };
}

impl Graph {
    /// Says which rule the graph breaks, if any.
    pub fn verify(&self) -> Result<(), String> {
        let predecessors = self.predecessors();
        let dominators = Dominators::new(&predecessors);
        let mut homes: Vec<Option<Block>> = alloc::vec![None; self.insts.len()];
        for block in self.block_ids() {
            let (data, number, sources) = (&self[block], block.0, &predecessors[block.index()]);
            let is_ordered = sources.first().map_or(block == Block::ENTRY, |&(from, _)| from < block);
            require!(is_ordered, "b{number} is out of order");
            let is_pad = self.is_pad(block);
            for &(from, index) in sources {
                let is_try = self[from].end.exit == Exit::Try;
                require!(is_pad == (is_try && index == 1), "b{number} mixes up normal and exceptional edges");
                require!(!is_try || is_pad || sources.len() == 1, "guarded b{number} has a second predecessor");
            }
            let is_available = |homes: &[Option<Block>], value: Value| {
                self.as_constant(value).is_some()
                    || homes[value.index()].is_some_and(|home| dominators.dominates(home, block))
            };
            for (index, &value) in data.params.iter().chain(&data.insts).enumerate() {
                let (inst, op) = (&self[value], self[value].op);
                require!((op == Op::Param) == (index < data.params.len()), "{op:?} is misplaced in b{number}");
                require!(op != Op::Caught || index == data.params.len(), "Caught is not first in b{number}");
                let ends = data.insts.last() == Some(&value) && data.end.exit == Exit::Unreachable;
                require!(
                    matches!(op, Op::Throw | Op::Trap(_)) == ends,
                    "{op:?} in b{number} disagrees with the block's exit"
                );
                let has_operands = inst.args.iter().all(|&arg| is_available(&homes, arg));
                require!(has_operands, "{op:?} in b{number} uses a value that does not dominate it");
                require!(self.is_well_typed(inst), "{op:?} in b{number} has operands of the wrong type");
                require!(homes[value.index()].replace(block).is_none(), "{op:?} in b{number} is placed twice");
            }
            let has_operands = data.end.uses().all(|value| is_available(&homes, value));
            require!(has_operands, "the exit of b{number} uses a value that does not dominate it");
            require!(self.exit_is_well_typed(block), "the exit of b{number} has the wrong operands or edges");
        }
        Ok(())
    }

    /// This runs for each instruction after each pass, on the board too, so it avoids the heap.
    fn types(&self, values: &[Value]) -> SmallVec<[Type; 32]> {
        values.iter().map(|&value| self[value].ty).collect()
    }

    fn exit_is_well_typed(&self, block: Block) -> bool {
        let end = &self[block].end;
        let is_shaped = match (&end.exit, &self.types(&end.args)[..], end.edges.len()) {
            (Exit::Goto, [], 1) | (Exit::Try, [], 2) | (Exit::Return, [] | [_], 0) | (Exit::Unreachable, [], 0) => true,
            (Exit::If(_), [left, right], 2) => left == right && !left.is_float(),
            (Exit::Switch(cases), [Type::I32], edges) => cases.iter().all(|&(_, edge)| (edge as usize) < edges),
            _ => false,
        };
        is_shaped && end.edges.iter().all(|edge| self.types(&edge.args) == self.types(&self[edge.to].params))
    }

    fn is_well_typed(&self, inst: &Inst) -> bool {
        use Type::*;
        let is_address = |place: Place, types: &[Type]| {
            matches!(
                (place, types),
                (Place::Field(_), [Ref])
                    | (Place::Fixed(_), [Ref | I32])
                    | (Place::Element, [Ref, I32])
                    | (Place::Raw | Place::Data, [Ref, I64])
            )
        };
        match (inst.op, &self.types(&inst.args)[..], inst.ty) {
            (Op::Binary(op), &[left, right], ty) => left == ty && right == if op.is_shift() { I32 } else { ty },
            (Op::Unary(Unary::Convert), &[from], ty) => from != ty && from != Ref && ty != Ref,
            (Op::Unary(Unary::Bitcast), &[from], ty) => from.bits() == ty.bits() && from.is_float() != ty.is_float(),
            (Op::Unary(_), &[from], ty) => from == ty,
            (Op::Compare(_), &[left, right], I32) => left == right,
            (Op::Load(access), address, ty) => {
                is_address(access.place, address) && ty.is_wide() == (access.width.shift() == 3)
            }
            (Op::Store(access), [address @ .., value], Void) => {
                is_address(access.place, address) && value.is_wide() == (access.width.shift() == 3)
            }
            (Op::Atomic(Atomic::CompareAndSet), &[Ref, I64, old, new], I32) => old == new,
            (Op::Atomic(_), [Ref, I64, values @ ..], ty) => values.iter().all(|&value| value == ty),
            (Op::MultiplyAdd, types, ty) => types == [ty; 3],
            (Op::Select(_), &[left, right, then, otherwise], ty) => left == right && then == ty && otherwise == ty,
            (Op::Leaf(_) | Op::Vector(_), types, ty) => types.iter().chain([&ty]).all(|ty| !ty.is_float()),
            (op, types, _) if op.is_call() || op.deoptimizes() => {
                let state = inst.state().map_or(0, |state| state.entries.len());
                !types.contains(&Void) && types.len() == inst.arguments().len() + state
            }
            (Op::Param | Op::Resolve { .. }, [], ty) => ty != Void,
            (Op::CurrentThread | Op::Caught, [], Ref)
            | (Op::Fence(_) | Op::InitCheck(_) | Op::SuspendCheck, [], Void)
            | (Op::NullCheck | Op::Lock | Op::Unlock | Op::Release | Op::Throw | Op::KeepAlive, [Ref], Void)
            | (Op::Publish | Op::FillArray { .. }, [Ref], Void)
            | (Op::Box(_), [_], Ref)
            | (Op::Note(_), [_], Void)
            | (Op::CopyBytes { .. }, [Ref, I64, Ref, I64, I64], Void)
            | (Op::ZeroCheck, [I32 | I64], Void)
            | (Op::BoundsCheck, [I32, I32], Void)
            | (Op::StoreCheck { .. } | Op::CheckCast { .. }, [Ref, Ref], Void)
            | (Op::InstanceOf { .. } | Op::IsSubtype, [Ref, Ref], I32)
            | (Op::NewInstance | Op::Allocate(_), [Ref], Ref)
            | (Op::NewArray, [Ref, I32], Ref) => true,
            _ => false,
        }
    }
}
