//! The adapter of a method handle: a static method that takes the handle and then its arguments.
//!
//! It is the [evaluation of the handle's form](crate::execute::dynamic), done once. Whatever the handle has bound is
//! known by then, so each handle that it combines is written out in its place, and only calls of real methods are
//! left. That is *partial evaluation*. For `filterReturnValue(insertArguments(add, 1, 17), negate)`:
//!
//! ```java
//! static int invoke(MethodHandle unused, int x) { return negate(add(x, 17)); }
//! ```

use super::writer::{Draft, Operand, Writer, library, shorty};
use crate::execute::boxing;
use crate::execute::dynamic::{Function, Member, Name, names_of, required_interface};
use crate::objects::{ArtMethod, Class, Dispatch, Kind, Obj, well_known};
use crate::threads::Thread;
use alloc::vec::Vec;
use burin_dexer::generate::{Assembler, Test};

/// A handle that is nested more deeply, or met once there are this many instructions, is called through its own
/// adapter.
const MAX_DEPTH: usize = 24;
const MAX_SIZE: usize = 1500;

/// The kind that the forms have for a value of `class`. They take every narrow integer for an `int`.
fn basic(class: Option<Obj<'_>>) -> Kind {
    match class.and_then(Obj::as_class).map_or(Kind::Void, |class| class.kind()) {
        Kind::Boolean | Kind::Byte | Kind::Char | Kind::Short => Kind::Int,
        kind => kind,
    }
}

/// The kind of what `handle` returns.
pub(super) fn result_kind(handle: Obj<'_>) -> Option<Kind> {
    Some(basic(handle.get_ref(well_known::method_handle_type())?.get_ref(well_known::method_type_result())))
}

pub(super) fn write<'t>(thread: &'t Thread, handle: Obj<'t>) -> Option<Draft<'t>> {
    let types = handle.get_ref(well_known::method_handle_type())?.get_ref(well_known::method_type_parameters())?;
    let parameters = (0..types.length()).map(|index| basic(types.element_ref(index)));
    let shorty = shorty(result_kind(handle)?, [Kind::Reference].into_iter().chain(parameters));
    let mut writer = Writer::new(thread, Assembler::of_static("invoke", &shorty));
    let result = writer.expand(handle, &writer.parameters()[1..], 0)?;
    writer.leave(if shorty[0] == Kind::Void as u8 { Operand::Nothing } else { result });
    writer.finish()
}

/// A constant of a form, or a value that a handle has bound. A primitive one is boxed.
fn known(object: Option<Obj<'_>>, may_be_primitive: bool) -> Operand<'_> {
    match object.filter(|_| may_be_primitive).and_then(boxing::unbox) {
        Some((kind, bits)) => Operand::Literal(kind, bits),
        None => Operand::reference(object),
    }
}

/// The operands of `name`, given the values of the names before it.
pub(super) fn operands<'t>(name: Name<'t>, values: &[Operand<'t>]) -> Vec<Operand<'t>> {
    name.operands().map(|operand| operand.map_or_else(|constant| known(constant, true), |at| values[at])).collect()
}

/// The method that `function` calls and does nothing besides, looking through a direct handle.
pub(super) fn callee(function: Function<'_>) -> Option<ArtMethod> {
    match function {
        Function::Member(Member::Call(dispatch)) => Some(dispatch.method()),
        Function::Handle(handle) => match Member::of(handle) {
            Some(member) => callee(Function::Member(member)),
            None => callee(Function::Handle(delegate(handle)?)),
        },
        _ => None,
    }
}

/// The handle that `handle` merely passes its calls on to.
fn delegate(handle: Obj<'_>) -> Option<Obj<'_>> {
    let is_delegating = |class: Class| class.descriptor() == DELEGATING;
    handle.class().ancestry().any(is_delegating).then(|| handle.named_ref("target"))?
}

const DELEGATING: &[u8] = b"Ljava/lang/invoke/DelegatingMethodHandle;";

impl<'t> Writer<'t> {
    /// Writes a call of `handle`, and returns its result.
    pub(super) fn expand(&mut self, handle: Obj<'t>, arguments: &[Operand<'t>], depth: usize) -> Option<Operand<'t>> {
        // Even the calls that take the place of expansions can add up, as in a switch with thousands of cases.
        if self.asm.size() > 2 * MAX_SIZE {
            return None;
        }
        if let Some(member) = Member::of(handle) {
            self.check_receiver(handle, arguments)?;
            return self.use_member(member, arguments, result_kind(handle)?, depth);
        }
        let mut values = [&[Operand::Object(handle)], arguments].concat();
        if depth > MAX_DEPTH || self.asm.size() > MAX_SIZE {
            let invoke_basic = well_known::method_handle_invoke_basic();
            return Some(self.call_polymorphic(invoke_basic, &values, result_kind(handle)?));
        }
        let (names, result) = names_of(handle);
        let names: Vec<Name<'t>> = names.collect();
        while let Some(rest @ [name, ..]) = names.get(values.len()..) {
            if let Some(combinator) = super::combinators::starting(rest) {
                let outcome = self.combine(combinator, rest, &values, depth + 1)?;
                values.resize(values.len() + combinator.names() - 1, Operand::Nothing);
                values.push(outcome);
            } else {
                values.push(self.apply(*name, &operands(*name, &values), depth + 1)?);
            }
        }
        Some(result.map_or(Operand::Nothing, |result| values[result]))
    }

    fn apply(&mut self, name: Name<'t>, operands: &[Operand<'t>], depth: usize) -> Option<Operand<'t>> {
        match name.function() {
            Function::Getter(getter) => {
                let (value, is_primitive) = getter.read(operands[0].object()?);
                Some(known(value, is_primitive))
            }
            Function::Handle(handle) => self.expand(handle, operands, depth),
            Function::Member(member) => self.use_member(member, operands, name.kind()?, depth),
        }
    }

    /// `result` is the kind of the result, which only a call of `invokeBasic` does not say by itself.
    fn use_member(
        &mut self,
        member: Member,
        arguments: &[Operand<'t>],
        result: Kind,
        depth: usize,
    ) -> Option<Operand<'t>> {
        let receiver = arguments.first().and_then(|first| first.object());
        Some(match member {
            Member::Get(field) | Member::Put(field) => self.access(field, arguments),
            Member::Call(dispatch) if dispatch.method() == well_known::method_handle_invoke_basic() => match receiver {
                Some(target) => self.expand(target, &arguments[1..], depth + 1)?,
                None => self.call_polymorphic(dispatch.method(), arguments, result),
            },
            Member::Call(dispatch) => {
                let method = dispatch.method();
                let asks_for_delegate = method.class().descriptor() == DELEGATING && method.name() == b"getTarget";
                let target = receiver.filter(|_| asks_for_delegate).and_then(delegate);
                target.map_or_else(|| self.call(dispatch, arguments), Operand::Object)
            }
            Member::New(constructor) if constructor.class().is_instantiable() => {
                let object = self.allocate(constructor.class());
                self.initialize(object, constructor, arguments);
                object
            }
            Member::New(_) => return None,
        })
    }

    /// Has the runtime throw if a direct handle's receiver lacks the interface that it needs.
    fn check_receiver(&mut self, handle: Obj<'t>, arguments: &[Operand<'t>]) -> Option<()> {
        let Some(interface) = required_interface(handle) else { return Some(()) };
        let descriptor = "(Ljava/lang/invoke/MethodHandle;Ljava/lang/Object;)V";
        let (check, fits) = (library("Ljava/lang/invoke/Linker;", "checkReceiver", descriptor)?, self.asm.label());
        self.branch_on_class(Test::NonZero, arguments[0], interface, fits);
        self.call(Dispatch::Static(check), &[Operand::Object(handle), arguments[0]]);
        self.asm.bind(fits);
        Some(())
    }
}
