//! Translates a call through a method handle, a call site or a `VarHandle` whose variable is not known.
//!
//! Each of these is dispatched on a class, much as a virtual call is. For a method handle it is the class of its
//! [adapter](HandleCall), and for a `VarHandle` it is the handle's own. So the profile's classes are tested for, and
//! each leads to an ordinary static call, which may be inlined:
//!
//! ```text
//! if handle.type != the call's type: go to the runtime
//! if handle.adapter == Adapter1: result = Adapter1.invoke(handle, x)
//! else if handle.adapter != null: result = the method of handle.adapter (handle, x)
//! else go to the runtime
//! ```
//!
//! If the profile has met no other class, all but the first line of that is a trap. The tests of a constant handle are
//! then loop invariants, and what is left in a loop is the handle's target alone.

use super::Builder;
use super::var_handles::widens;
use crate::bit_set::BitSet;
use crate::environment::{Callee, FieldInfo, HandleCall, HandleTarget};
use crate::ir::{Access, Block, Condition, Edge, Exit, Op, RARELY, Type, Value, Values};
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::frame_state::Reason;
use burin_abi::object::array_data_offset;
use burin_dex::{Decoded, MethodIdx, ProtoIdx};

/// The most classes that are tested for, and the least share of the calls that each must have.
const MAX_CLASSES: usize = 4;
const LEAST_SHARE: f32 = 0.1;

/// An `invoke-polymorphic` or an `invoke-custom`.
pub(super) struct Site<'a> {
    pub instruction: &'a Decoded,
    pub args: &'a [Value],
    pub ty: Type,
    /// The registers that are live after it.
    pub live: Option<BitSet>,
}

/// The classes to test for, each with its odds among the calls that get as far as its test.
struct Seen<T> {
    classes: Vec<(Addr, T, f32)>,
    /// Whether the profile has no others.
    is_complete: bool,
}

/// Where the paths of one call end.
struct Paths {
    done: Block,
    /// For the calls that no path fits.
    miss: Block,
    /// Whether that is a trap.
    traps: bool,
}

impl Builder<'_> {
    /// The result of the call, unless it is all left to the runtime. Then nothing has been emitted.
    pub(super) fn dynamic_call(&mut self, site: &Site<'_>) -> Option<Value> {
        match self.environment.handle_call(self.method, site.instruction) {
            Some(call) => Some(self.handle_call(site, call)),
            None => self.access_by_class(site),
        }
    }

    /// The profile's commonest classes for which `target_of` has a target.
    fn seen<T>(&self, target_of: impl Fn(Addr) -> Option<T>) -> Seen<T> {
        let counts = self.profile.map_or(&[][..], |profile| profile.calls_at(self.position.dex_pc));
        let total: f32 = counts.iter().map(|it| it.count as f32).sum();
        let (mut classes, mut left) = (Vec::new(), total);
        for seen in counts.iter().filter(|it| it.count as f32 >= LEAST_SHARE * total).take(MAX_CLASSES) {
            if let Some((class, target)) = seen.class.and_then(|class| Some((class, target_of(class)?))) {
                classes.push((class, target, (seen.count as f32 / left).min(1.0 - RARELY)));
                left -= seen.count as f32;
            }
        }
        Seen { is_complete: !classes.is_empty() && classes.len() == counts.len(), classes }
    }

    fn paths(&mut self, is_complete: bool) -> Paths {
        let trap = is_complete.then(|| self.trap_block(Reason::Receiver)).flatten();
        Paths {
            done: self.graph.new_block(),
            miss: trap.unwrap_or_else(|| self.graph.new_block()),
            traps: trap.is_some(),
        }
    }

    fn arrive(&mut self, site: &Site<'_>, paths: &Paths, result: Value) {
        let args = (site.ty != Type::Void).then_some(result).into_iter().collect();
        self.end(Exit::Goto, &[], [Edge { to: paths.done, args }]);
    }

    /// Ends the current path with the miss, writes that, and returns the result of all paths.
    fn join_paths(&mut self, site: &Site<'_>, paths: &Paths) -> Value {
        if !paths.traps {
            self.switch_to(paths.miss);
            self.guard();
            let result = self.emit(Op::InvokePolymorphic, site.ty, site.args);
            self.arrive(site, paths, result);
        }
        self.switch_to(paths.done);
        if site.ty == Type::Void { self.int(0) } else { self.graph.add_param(paths.done, site.ty) }
    }

    /// Has `write` build what is done if `found` is `class`, and builds on where it is not.
    fn if_class(&mut self, found: Value, class: Addr, odds: f32, write: impl FnOnce(&mut Self)) {
        let (arm, class) = (self.graph.new_block(), self.graph.object(class));
        self.leave_if(Condition::Eq, [found, class], arm, odds);
        let rest = self.block;
        self.switch_to(arm);
        write(self);
        self.switch_to(rest);
    }

    fn field_of(&mut self, object: Value, field: FieldInfo, letter: u8) -> Value {
        self.emit(Op::Load(Access::field(field, letter)), Type::of(letter), &[object])
    }

    fn content_of(&mut self, root: Addr) -> Value {
        let (root, element) = (self.graph.object(root), Access::fixed(array_data_offset(2) as usize));
        let content = self.emit(Op::Load(element), Type::Ref, &[root]);
        self.graph[content].info.non_null = true;
        content
    }

    /// The handle that is to be called, which has the right type.
    fn target(&mut self, site: &Site<'_>, call: &HandleCall, miss: Block) -> Value {
        if let HandleTarget::Site { root, field } = call.target {
            let call_site = self.content_of(root);
            return self.field_of(call_site, field, b'L');
        }
        let (receiver, null) = (site.args[0], self.graph.object(Addr::NULL));
        self.leave_if(Condition::Eq, [receiver, null], miss, RARELY);
        let HandleTarget::Typed { root, converted } = call.target else { return receiver };
        let (wanted, own) = (self.content_of(root), self.field_of(receiver, call.ty, b'L'));
        let Some(converted) = converted else {
            self.leave_if(Condition::Ne, [own, wanted], miss, RARELY);
            return receiver;
        };
        // With no branch, the choice can leave a loop as a whole.
        let converted = self.field_of(receiver, converted, b'L');
        let handle = self.emit(Op::Select(Condition::Eq), Type::Ref, &[own, wanted, receiver, converted]);
        self.leave_if(Condition::Eq, [handle, null], miss, RARELY);
        let own = self.field_of(handle, call.ty, b'L');
        self.leave_if(Condition::Ne, [own, wanted], miss, RARELY);
        handle
    }

    fn handle_call(&mut self, site: &Site<'_>, call: HandleCall) -> Value {
        let seen = self.seen(|class| self.environment.adapter(class));
        let paths = self.paths(seen.is_complete);
        let handle = self.target(site, &call, paths.miss);
        let rest = &site.args[usize::from(!matches!(call.target, HandleTarget::Site { .. }))..];
        let (args, adapter) = ([&[handle], rest].concat(), self.field_of(handle, call.adapter, b'L'));
        for (class, method, odds) in seen.classes {
            self.if_class(adapter, class, odds, |this| {
                this.guard();
                let result = this.emit(Op::Invoke(Callee::Known(method)), site.ty, &args);
                this.describe_call(result, None, site.live.clone());
                this.arrive(site, &paths, result);
            });
        }
        if paths.traps {
            self.end(Exit::Goto, &[], [Edge::to(paths.miss)]);
        } else {
            let null = self.graph.object(Addr::NULL);
            self.leave_if(Condition::Eq, [adapter, null], paths.miss, RARELY);
            self.guard();
            let result = self.emit(Op::InvokeAdapter, site.ty, &[&[adapter], &args[..]].concat());
            self.arrive(site, &paths, result);
        }
        self.join_paths(site, &paths)
    }

    /// Calls the JDK's own code for each class of `VarHandle` that the profile has, if that needs no boxing.
    fn access_by_class(&mut self, site: &Site<'_>) -> Option<Value> {
        self.access_mode(site.instruction)?;
        let (dex, proto) = (self.info.dex, ProtoIdx(site.instruction.proto));
        let (name, shorty) = (dex.method_name(MethodIdx(site.instruction.index)), dex.shorty(proto));
        let cast = if site.ty == Type::Ref { Some(self.known_class(dex.proto_id(proto).return_type)?) } else { None };
        let environment = self.environment;
        let seen = self.seen(|class| {
            let access = environment.access_method(class, name)?;
            let callee = environment.method(access.method);
            let own = callee.dex.method_shorty(callee.index);
            let fits = own.len() == shorty.len() + 1
                && (own[0] == shorty[0] || shorty[0] == b'V' && own[0] != b'Z')
                && shorty[1..].iter().zip(&own[2..]).all(|(&from, &to)| widens(from, to));
            fits.then_some((access, own))
        });
        seen.classes.first()?;

        let paths = self.paths(seen.is_complete);
        let (handle, null, zero) = (site.args[0], self.graph.object(Addr::NULL), self.int(0));
        self.leave_if(Condition::Eq, [handle, null], paths.miss, RARELY);
        let found = self.emit(Op::Load(Access::CLASS), Type::Ref, &[handle]);
        for (class, (access, own), odds) in seen.classes {
            self.if_class(found, class, odds, |this| {
                let exact = this.field_of(handle, access.exact, b'Z');
                this.leave_if(Condition::Ne, [exact, zero], paths.miss, RARELY);
                let args: Values =
                    site.args.iter().zip(&own[1..]).map(|(&it, &to)| this.widened(it, Type::of(to))).collect();
                this.guard();
                let result = this.emit(Op::Invoke(Callee::Known(access.method)), Type::of(own[0]), &args);
                // The interpreter would carry on after the call, and so miss the cast.
                let may_resume = cast.is_none_or(|class| {
                    this.graph
                        .as_object(class)
                        .is_some_and(|it| environment.class(it).descriptor == b"Ljava/lang/Object;")
                });
                this.describe_call(result, None, site.live.clone().filter(|_| may_resume));
                cast.into_iter().for_each(|class| this.effect(Op::CheckCast { nullable: true }, &[result, class]));
                this.arrive(site, &paths, result);
            });
        }
        self.end(Exit::Goto, &[], [Edge::to(paths.miss)]);
        Some(self.join_paths(site, &paths))
    }
}
