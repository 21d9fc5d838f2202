//! The combinators that branch, loop or catch, which a form's straight list of calls cannot say.
//!
//! The JDK writes each as a fixed run of names. `guardWithTest` selects a handle and then calls it. The others box the
//! arguments, pass them to a method of `MethodHandleImpl`, and unbox its result. In an adapter, the whole run becomes
//! ordinary control flow, with no boxes.

use super::handles::{callee, operands, result_kind};
use super::writer::{Operand, Writer};
use crate::execute::dynamic::Name;
use crate::objects::{Kind, Obj};
use alloc::vec::Vec;
use burin_dexer::generate::{Label, Test};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Combinator {
    GuardWithTest,
    GuardWithCatch,
    TryFinally,
    TableSwitch,
    Loop,
}

impl Combinator {
    /// How many names it takes.
    pub fn names(self) -> usize {
        if self == Self::GuardWithTest { 2 } else { 3 }
    }
}

/// The combinator that `names` start with.
pub(super) fn starting(names: &[Name<'_>]) -> Option<Combinator> {
    let helper = |index: usize| {
        let method = callee(names.get(index)?.function())?;
        (method.class().descriptor() == b"Ljava/lang/invoke/MethodHandleImpl;").then(|| method.name())
    };
    let combinator = match (helper(0), helper(1)) {
        (Some(b"selectAlternative"), _) => Combinator::GuardWithTest,
        (_, Some(b"guardWithCatch")) => Combinator::GuardWithCatch,
        (_, Some(b"tryFinally")) => Combinator::TryFinally,
        (_, Some(b"tableSwitch")) => Combinator::TableSwitch,
        (_, Some(b"loop")) => Combinator::Loop,
        _ => return None,
    };
    (names.len() >= combinator.names()).then_some(combinator)
}

fn handles_in(array: Obj<'_>) -> Vec<Obj<'_>> {
    (0..array.length()).filter_map(|index| array.element_ref(index)).collect()
}

/// The alternatives of one combinator. Each leaves its result in the same variable, and goes on to the same place.
struct Arms<'t, 'a> {
    arguments: &'a [Operand<'t>],
    result: Operand<'t>,
    end: Label,
    depth: usize,
}

impl<'t> Writer<'t> {
    /// Writes `combinator`, which `names` start with, and returns its result. `values` are those of the names before.
    pub(super) fn combine(
        &mut self,
        combinator: Combinator,
        names: &[Name<'t>],
        values: &[Operand<'t>],
        depth: usize,
    ) -> Option<Operand<'t>> {
        // The first name of the run has no value, and the second uses it only as the handle or as the boxed arguments.
        let values = [values, &[Operand::Nothing]].concat();
        let [first, second] = [0, 1].map(|index| operands(names[index], &values));
        let (parts, call) = if combinator == Combinator::GuardWithTest { (first, second) } else { (second, first) };
        let part = |index: usize| parts.get(index)?.object();
        let result = self.variable(names[combinator.names() - 1].kind()?);
        let arms = Arms { arguments: &call[1..], result, end: self.asm.label(), depth };
        match combinator {
            Combinator::GuardWithTest => {
                let otherwise = self.asm.label();
                self.branch(Test::Zero, parts[0], otherwise);
                self.arm(&arms, part(1)?, &[])?;
                self.asm.bind(otherwise);
                self.arm(&arms, part(2)?, &[])?;
            }
            Combinator::GuardWithCatch => {
                let start = self.asm.here();
                self.arm(&arms, part(0)?, &[])?;
                let range = [start, self.asm.here()];
                let exception = self.catch(range, part(1)?.as_class());
                self.arm(&arms, part(2)?, &[exception])?;
            }
            Combinator::TryFinally => self.try_finally(&arms, part(0)?, part(1)?)?,
            Combinator::TableSwitch => {
                let mut cases = handles_in(part(2)?.named_ref("cases")?);
                cases.push(part(1)?);
                let labels: Vec<Label> = cases.iter().map(|_| self.asm.label()).collect();
                self.push(&parts[..1]);
                self.asm.switch(&labels[..labels.len() - 1], labels[labels.len() - 1]);
                for (case, label) in cases.into_iter().zip(labels) {
                    self.asm.bind(label);
                    self.arm(&arms, case, &[])?;
                }
            }
            Combinator::Loop => self.run_clauses(&arms, part(1)?.named_ref("clauses")?)?,
        }
        self.asm.bind(arms.end);
        Some(result)
    }

    /// Calls `handle` with `leading` and then the combinator's arguments, and ends with its result.
    fn arm(&mut self, arms: &Arms<'t, '_>, handle: Obj<'t>, leading: &[Operand<'t>]) -> Option<()> {
        let outcome = self.expand(handle, &[leading, arms.arguments].concat(), arms.depth)?;
        self.assign(arms.result, outcome);
        self.asm.goto(arms.end);
        Some(())
    }

    /// The cleanup is told of the exception and then, unless the body is void, of the result.
    fn try_finally(&mut self, arms: &Arms<'t, '_>, body: Obj<'t>, cleanup: Obj<'t>) -> Option<()> {
        let kind = result_kind(body)?;
        let told = 1 + usize::from(kind != Kind::Void);
        let start = self.asm.here();
        let outcome = self.expand(body, arms.arguments, arms.depth)?;
        let range = [start, self.asm.here()];
        self.arm(arms, cleanup, &[Operand::reference(None), outcome][..told])?;
        let exception = self.catch(range, None);
        self.expand(cleanup, &[&[exception, Operand::Literal(kind, 0)][..told], arms.arguments].concat(), arms.depth)?;
        self.throw(exception);
        Some(())
    }

    /// Each clause is an initialiser, a step, a test and a finisher, and has a variable unless its step is void.
    fn run_clauses(&mut self, arms: &Arms<'t, '_>, table: Obj<'t>) -> Option<()> {
        let columns: Vec<Vec<Obj<'t>>> = handles_in(table).into_iter().map(handles_in).collect();
        let [initializers, steps, tests, finishers] = &columns[..] else { return None };
        let variables: Vec<_> = steps.iter().map(|&it| Some(self.variable(result_kind(it)?))).collect::<Option<_>>()?;
        let state: Vec<_> = variables.iter().copied().filter(|variable| variable.kind() != Kind::Void).collect();
        for (&initializer, &variable) in initializers.iter().zip(&variables) {
            let first = self.expand(initializer, arms.arguments, arms.depth)?;
            self.assign(variable, first);
        }
        let (again, operands) = (self.asm.here(), [&state[..], arms.arguments].concat());
        for (clause, &variable) in variables.iter().enumerate() {
            let next = self.expand(steps[clause], &operands, arms.depth)?;
            self.assign(variable, next);
            let (goes_on, rest) = (self.expand(tests[clause], &operands, arms.depth)?, self.asm.label());
            self.branch(Test::NonZero, goes_on, rest);
            self.arm(arms, finishers[clause], &state)?;
            self.asm.bind(rest);
        }
        self.asm.goto(again);
        Some(())
    }
}
