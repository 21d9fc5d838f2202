//! What the body being written can see, and what it may still spend.

use super::Generator;
use super::types::Type;

/// Most of a run's time is javac's, so a program is kept short and run several times.
const MOST_STATEMENTS: i64 = 16;

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Mutable,
    /// A lambda may capture it.
    Final,
    /// Only its loop changes it.
    Counter,
}

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub ty: Type,
    pub access: Access,
}

/// An expression that may be written again, for value numbering to find.
#[derive(Clone)]
pub struct Repeatable {
    pub text: String,
    pub ty: Type,
    pub cost: i64,
}

/// The state of a method, or of a lambda.
#[derive(Default)]
pub struct Body {
    pub result: Option<Type>,
    /// Whether an exception that leaves it ends a whole test.
    pub is_test: bool,
    pub locals: Vec<Variable>,
    pub repeatables: Vec<Repeatable>,
    /// The labels of the loops around this point.
    pub loops: Vec<String>,
    /// Arrays that those loops sweep, each with its index.
    pub sweeps: Vec<(String, String)>,
    /// How many `try` blocks, other blocks and operators are around this point.
    pub handlers: u32,
    pub nesting: u32,
    pub depth: u32,
    /// How many more operations it may execute, and how often this point may be reached.
    pub allowance: i64,
    pub repeats: i64,
    /// How many more statements it may have.
    pub room: i32,
}

impl Body {
    pub fn affords(&self, cost: i64) -> bool {
        cost * self.repeats < self.allowance
    }

    pub fn spend(&mut self, cost: i64) {
        self.allowance -= cost * self.repeats;
    }
}

impl Generator {
    /// Writes another body, which sees `locals` and may execute `allowance` operations.
    pub(super) fn in_body<T>(
        &mut self,
        locals: Vec<Variable>,
        result: Type,
        allowance: i64,
        write: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let room = (allowance.isqrt() / 3).min(MOST_STATEMENTS) as i32;
        let body = Body { result: Some(result), locals, allowance, repeats: 1, room, ..Body::default() };
        let outer = std::mem::replace(&mut self.body, body);
        let written = write(self);
        self.body = outer;
        written
    }

    /// Forgets afterwards whatever `write` declares.
    pub(super) fn in_scope(&mut self, write: impl FnOnce(&mut Self)) {
        let (locals, repeatables) = (self.body.locals.len(), self.body.repeatables.len());
        self.body.nesting += 1;
        write(self);
        self.body.nesting -= 1;
        self.body.locals.truncate(locals);
        self.body.repeatables.truncate(repeatables);
    }

    pub(super) fn fresh_variable(&mut self, ty: Type, access: Access) -> Variable {
        Variable { name: self.fresh_name("v"), ty, access }
    }

    /// Writes the declaration of a local, and returns its name.
    pub(super) fn declare(&mut self, ty: Type, access: Access, value: &str) -> String {
        let variable = self.fresh_variable(ty, access);
        self.line(format!("{} = {value};", variable.declaration()));
        self.body.locals.push(variable.clone());
        variable.name
    }

    /// A variable that `fits`: mostly a recent local, and else a static field.
    pub(super) fn find_variable(&mut self, fits: impl Fn(&Variable) -> bool) -> Option<Variable> {
        let [locals, globals] = [&self.body.locals, &self.globals]
            .map(|variables| variables.iter().filter(|variable| fits(variable)).cloned().collect::<Vec<_>>());
        if !locals.is_empty() && (globals.is_empty() || self.chance(85)) {
            Some(self.pick_late(&locals))
        } else {
            (!globals.is_empty()).then(|| self.pick(&globals))
        }
    }

    pub(super) fn variable(&mut self, ty: Type) -> String {
        self.find_variable(|variable| variable.ty == ty).expect("every type has a static field").name
    }

    pub(super) fn mutable_variable(&mut self, ty: Type) -> String {
        let found = self.find_variable(|variable| variable.ty == ty && variable.access == Access::Mutable);
        found.expect("every type has a static field that is not final").name
    }

    /// An array variable's name, and the type of its elements.
    pub(super) fn any_array(&mut self) -> (String, Type) {
        let array = self.find_variable(|variable| variable.ty.element().is_some()).expect("int[] is a common type");
        (array.name, array.ty.element().expect("it is an array"))
    }
}

impl Variable {
    pub fn declaration(&self) -> String {
        format!("{}{} {}", if self.access == Access::Final { "final " } else { "" }, self.ty, self.name)
    }
}
