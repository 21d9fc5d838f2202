//! Uses what is known of references to drop null, cast and array-store checks, decide tests, and bind virtual calls.
//!
//! Knowledge comes from where a reference was made or declared, and from the checks and branches that dominate a use.

use crate::classes;
use crate::ir::{Access, Block, Condition, Dominators, Exit, Graph, Op, Place, RefInfo, Type, Value};
use crate::world::{Callee, World};
use alloc::vec;
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_dex::access::ACC_FINAL;

struct Checks<'a> {
    graph: &'a mut Graph,
    world: &'a dyn World,
    dominators: Dominators,
    block: Block,
    /// For each value, the block from which it is known not to be null.
    non_null_from: Vec<Option<Block>>,
    /// For each value, the last class that it was tested against, and the block from which that holds.
    instance_from: Vec<Option<(Addr, Block)>>,
}

pub fn run(graph: &mut Graph, world: &dyn World) {
    let predecessors = graph.predecessors();
    let (dominators, count) = (Dominators::new(&predecessors), graph.insts.len());
    let order = dominators.preorder();
    let (non_null_from, instance_from) = (vec![None; count], vec![None; count]);
    let mut checks = Checks { graph, world, dominators, block: Block::ENTRY, non_null_from, instance_from };
    for block in order {
        checks.block = block;
        if let [(from, edge)] = predecessors[block.index()][..] {
            checks.learn_from_branch(from, edge == 0);
        }
        for index in 0..checks.graph[block].insts.len() {
            checks.visit(checks.graph[block].insts[index]);
        }
        checks.decide_null_test();
    }
    graph.sweep();
}

impl Checks<'_> {
    fn holds_here(&self, from: Block) -> bool {
        self.dominators.dominates(from, self.block)
    }

    fn is_null(&self, value: Value) -> bool {
        self.graph.as_constant(value) == Some(0)
    }

    fn is_non_null(&self, value: Value) -> bool {
        let from = self.non_null_from.get(value.index()).copied().flatten();
        self.graph[value].info.non_null || from.is_some_and(|from| self.holds_here(from))
    }

    /// The best that is known of a value's class here.
    fn info(&self, value: Value) -> RefInfo {
        if let Some(class) = self.graph.as_object(value).and_then(|object| self.world.class_of(object)) {
            return RefInfo { class: Some(class), exact: true, non_null: true };
        }
        match self.instance_from.get(value.index()).copied().flatten() {
            Some((class, from)) if self.holds_here(from) && !self.graph[value].info.exact => {
                classes::instance_of(self.world, class)
            }
            _ => self.graph[value].info,
        }
    }

    /// Whether `value`, if it is not null, is an instance of `target`.
    fn is_instance(&self, value: Value, target: Addr) -> Option<bool> {
        let info = self.info(value);
        let mut classes = [info.class, self.graph[value].info.class].into_iter().flatten();
        let is_subtype = classes.any(|class| self.world.is_subtype(class, target));
        let is_object = || self.world.class(target).descriptor == b"Ljava/lang/Object;";
        if is_subtype || is_object() { Some(true) } else { info.exact.then_some(false) }
    }

    fn learn_non_null(&mut self, value: Value) {
        if !self.is_non_null(value) && self.graph.as_constant(value).is_none() {
            self.non_null_from[value.index()] = Some(self.block);
        }
    }

    fn learn_instance(&mut self, value: Value, class: Value) {
        if let Some(class) = self.graph.as_object(class).filter(|_| self.graph.as_constant(value).is_none()) {
            self.instance_from[value.index()] = Some((class, self.block));
        }
    }

    fn learn_from_branch(&mut self, from: Block, is_taken: bool) {
        let end = &self.graph[from].end;
        let differs = Exit::If(if is_taken { Condition::Ne } else { Condition::Eq });
        if end.exit != differs || !self.is_null(end.args[1]) {
            return;
        }
        let tested = self.graph.resolve(end.args[0]);
        if self.graph[tested].ty == Type::Ref {
            self.learn_non_null(tested);
        } else if let (Op::InstanceOf { .. }, &[object, class]) = (self.graph[tested].op, &self.graph[tested].args[..])
        {
            self.learn_non_null(object);
            self.learn_instance(object, class);
        }
    }

    /// Turns a comparison of a non-null reference with null into one of constants, for the next pass to take.
    fn decide_null_test(&mut self) {
        let end = &self.graph[self.block].end;
        if let (Exit::If(_), &[left, right]) = (&end.exit, &end.args[..])
            && self.is_null(right)
            && self.is_non_null(self.graph.resolve(left))
        {
            let constants = [1, 0].map(|value| self.graph.constant(Type::I32, value));
            self.graph[self.block].end.args.copy_from_slice(&constants);
        }
    }

    fn visit(&mut self, value: Value) {
        let args = self.graph.resolve_args(value);
        match (self.graph[value].op, &args[..]) {
            (Op::NullCheck, &[object]) if self.is_non_null(object) => self.graph.remove(value),
            (Op::NullCheck, &[object]) => self.learn_non_null(object),
            (Op::CheckCast { nullable }, &[object, class]) => {
                let passes = self.graph.as_object(class).and_then(|class| self.is_instance(object, class));
                if self.is_null(object) || passes == Some(true) {
                    return self.graph.remove(value);
                }
                self.graph[value].op = Op::CheckCast { nullable: nullable && !self.is_non_null(object) };
                self.learn_instance(object, class);
            }
            (Op::InstanceOf { nullable }, &[object, class]) => {
                let nullable = nullable && !self.is_non_null(object);
                let known = self.graph.as_object(class).and_then(|class| self.is_instance(object, class));
                match if self.is_null(object) { Some(false) } else { known } {
                    Some(result) if !(result && nullable) => self.replace_by(value, Type::I32, result.into()),
                    _ => self.graph[value].op = Op::InstanceOf { nullable },
                }
            }
            (Op::StoreCheck, &[array, stored]) if self.can_store(array, stored) => self.graph.remove(value),
            (Op::Load(Access::CLASS), &[object]) if self.graph[object].ty == Type::Ref => {
                if let RefInfo { class: Some(class), exact: true, .. } = self.info(object) {
                    self.replace_by(value, Type::Ref, class.0.into());
                }
            }
            (Op::Load(Access { place: Place::Element, .. }), &[array, _]) if self.graph[value].ty == Type::Ref => {
                if let Some(component) = self.component(array) {
                    self.graph[value].info = classes::declared_as(self.world, component);
                }
            }
            (Op::Invoke(Callee::Virtual { method, .. } | Callee::Interface { method, .. }), &[receiver, ..]) => {
                if let Some(target) = self.only_target(receiver, method) {
                    self.graph[value].op = Op::Invoke(Callee::Known(target));
                }
            }
            _ => {}
        }
    }

    fn replace_by(&mut self, value: Value, ty: Type, bits: i64) {
        let constant = self.graph.constant(ty, bits);
        self.graph.replace(value, constant);
    }

    fn component(&self, array: Value) -> Option<Addr> {
        self.world.class(self.info(array).class?).component
    }

    fn can_store(&self, array: Value, stored: Value) -> bool {
        let source = &self.graph[stored];
        let is_own_element =
            matches!(source.op, Op::Load(Access { place: Place::Element, .. })) && source.args[0] == array;
        let fits = || self.component(array).and_then(|component| self.is_instance(stored, component)) == Some(true);
        self.is_null(stored) || is_own_element || self.info(array).exact && fits()
    }

    fn only_target(&self, receiver: Value, method: Addr) -> Option<Addr> {
        let info = self.info(receiver);
        let target = self.world.dispatch(info.class?, method)?;
        (info.exact || self.world.method(target).access_flags & ACC_FINAL != 0).then_some(target)
    }
}
