//! Leaves to the interpreter an instruction that names something which is not loaded.
//!
//! Such an instruction has never run. If it does, the method is compiled again with the answer, which beats asking the
//! runtime on every pass from then on.

use super::Builder;
use super::objects::MAX_LIVE;
use crate::environment::{Callee, Constant, FieldUse, InvokeKind};
use crate::ir::{Call, Condition, Edge, Exit, Op, RefInfo, State, Type};
use alloc::boxed::Box;
use burin_abi::addr::Addr;
use burin_abi::frame_state::Reason;
use burin_dex::{Decoded, FieldIdx, IndexKind, MethodIdx, TypeIdx};

impl Builder<'_> {
    fn is_unresolved(&self, &Decoded { opcode, index, .. }: &Decoded) -> bool {
        let (environment, method) = (self.environment, self.method);
        match opcode.index_kind() {
            IndexKind::Type => matches!(environment.resolve_type(method, TypeIdx(index)), Constant::Unresolved { .. }),
            IndexKind::Field => environment.resolve_field(method, FieldIdx(index), FieldUse::of(opcode)).is_none(),
            IndexKind::Method => InvokeKind::of(opcode).is_some_and(|kind| {
                matches!(environment.resolve_invoke(method, MethodIdx(index), kind), Callee::Unresolved { .. })
            }),
            _ => false,
        }
    }

    /// Puts a trap before `instruction`, which is in `node`, if it needs one and may have one.
    pub(super) fn trap_if_unresolved(&mut self, node: usize, instruction: &Decoded) {
        let dex_pc = self.position.dex_pc;
        if !(self.may_trap && self.is_unresolved(instruction) && self.environment.may_trap(self.method, dex_pc)) {
            return;
        }
        let live = self.outline.live_at(&self.info.dex, node, dex_pc);
        if live.iter().count() > MAX_LIVE {
            return;
        }
        // The rest is built all the same, behind a test that never fails, since types are inferred from every path.
        let (trap, rest, zero) = (self.graph.new_block(), self.graph.new_block(), self.int(0));
        self.end(Exit::If(Condition::Eq), &[zero, zero], [trap, rest].map(Edge::to));
        self.switch_to(trap);
        let no_receiver = self.graph.object(Addr::NULL);
        let value = self.emit(Op::Trap(Reason::Unresolved), Type::Void, &[no_receiver]);
        self.graph[value].args.extend(live.iter().map(|number| self.registers[number as usize]));
        let (known, state) = (smallvec::smallvec![RefInfo::default()], Some(State::of_registers(live.iter())));
        self.graph[value].call = Some(Box::new(Call { known, state, ..Call::default() }));
        self.switch_to(rest);
    }
}
