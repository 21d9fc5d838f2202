//! Blocks, the plain statements, and how a program observes its values.

use fastrand::Rng;

use super::Generator;
use super::scope::{Access, Variable};
use super::types::{FUNCTIONS, Type};

const DEEPEST_NESTING: u32 = 4;

pub type Statement = fn(&mut Generator);

/// Every kind of statement, with its usual weight.
const KINDS: &[(Statement, usize)] = &[
    (Generator::declaration, 6),
    (Generator::assign, 8),
    (Generator::call_statement, 5),
    (Generator::observation, 2),
    (Generator::block_lambda, 1),
    (Generator::branch, 5),
    (Generator::type_test, 1),
    (Generator::switch, 2),
    (Generator::jump, 3),
    (Generator::try_statement, 4),
    (Generator::guarded_call, 3),
    (Generator::hazard, 2),
    (Generator::synchronized, 1),
    (Generator::counted_loop, 4),
    (Generator::array_loop, 4),
    (Generator::extreme_loop, 2),
    (Generator::open_loop, 2),
    (Generator::aliases, 3),
    (Generator::escaping_object, 3),
    (Generator::escaping_array, 2),
    (Generator::guarded_index, 2),
    (Generator::rotation, 1),
    (Generator::pressure, 1),
    (Generator::bulk_operation, 2),
    (Generator::string_builder, 1),
];

/// The statements of one program: some kinds are left out, and some are much more frequent.
pub fn repertoire(rng: &mut Rng) -> Vec<Statement> {
    let mut statements: Vec<Statement> = vec![Generator::assign];
    for &(kind, weight) in KINDS {
        statements.extend(std::iter::repeat_n(kind, weight * [0, 1, 1, 1, 4][rng.usize(..5)]));
    }
    statements
}

impl Generator {
    pub(super) fn statement(&mut self) {
        self.body.room -= 1;
        if self.body.room < 0 || self.body.nesting >= DEEPEST_NESTING || !self.body.affords(4) {
            return self.assign();
        }
        self.statements[self.rng.usize(..self.statements.len())](self);
    }

    /// At least one statement, in a scope of their own.
    pub(super) fn block(&mut self) {
        self.in_scope(|this| {
            let visible = this.body.locals.len();
            this.statement();
            while this.body.room > 0 && this.chance(50) {
                this.statement();
            }
            this.observe_locals(visible, 50);
        });
    }

    /// The inside of a method or a lambda.
    pub(super) fn whole_body(&mut self) {
        if self.chance(60) {
            self.call_statement();
        }
        while self.body.room > 0 {
            self.statement();
        }
        self.observe_locals(0, 70);
        self.return_statement("");
    }

    pub(super) fn return_statement(&mut self, guard: &str) {
        let value = self.expression(self.body.result.expect("statements are in a body"));
        self.line(format!("{guard}return {value};"));
    }

    fn declaration(&mut self) {
        let ty = self.any_type();
        self.declare_any(ty, &format!("`{ty}`"));
    }

    pub(super) fn declare_any(&mut self, ty: Type, value: &str) -> String {
        let access = if self.chance(30) { Access::Final } else { Access::Mutable };
        self.declare(ty, access, value)
    }

    pub(super) fn assign(&mut self) {
        let local = self.find_variable(|variable| variable.access == Access::Mutable).filter(|_| self.chance(40));
        let assignment = match local {
            Some(local) => self.update(local.ty, &local.name),
            None => {
                let ty = self.any_type();
                self.assignment(ty)
            }
        };
        self.line(format!("{assignment};"));
    }

    pub(super) fn call_statement(&mut self) {
        let Some(callable) = self.callable(|_| true) else { return self.assign() };
        let call = self.call(&callable);
        if self.chance(20) {
            self.line(format!("{call};"));
        } else {
            self.declare_any(callable.result, &call);
        }
    }

    fn block_lambda(&mut self) {
        let function = &FUNCTIONS[self.rng.usize(..FUNCTIONS.len())];
        let variable = self.fresh_variable(Type::Function(function), Access::Final);
        let (head, locals) = self.lambda_head(function);
        self.line(format!("{} = {head} {{", variable.declaration()));
        let nesting = self.body.nesting + 2;
        self.in_body(locals, function.result, function.cost, |this| {
            this.body.nesting = nesting;
            this.whole_body();
        });
        self.line("};");
        self.body.locals.push(variable.clone());
        self.observe(&variable);
    }

    fn observation(&mut self) {
        let ty = self.pick(&[Type::Boolean, Type::Int, Type::Int, Type::Long, Type::Float, Type::Double]);
        self.line(format!("mix(`{ty}`);"));
    }

    /// Observes this share of the locals, from the `first` on.
    pub(super) fn observe_locals(&mut self, first: usize, percent: u32) {
        let mut line = Vec::new();
        for local in self.body.locals.clone().iter().skip(first) {
            if self.chance(percent) {
                line.extend(self.probe(local));
            }
        }
        line.chunks(6).for_each(|probes| self.line(probes.join(" ")));
    }

    pub(super) fn observe(&mut self, variable: &Variable) {
        if let Some(probe) = self.probe(variable) {
            self.line(probe);
        }
    }

    /// A statement that observes `variable`. It mostly reads a part of an object, which does not make it escape.
    fn probe(&mut self, Variable { name, ty, .. }: &Variable) -> Option<String> {
        self.body.spend(1);
        Some(match *ty {
            Type::Function(function) => {
                let call = function.call_on(name);
                self.body.affords(function.cost).then(|| self.body.spend(function.cost))?;
                format!("mix({call});")
            }
            Type::Node if self.chance(85) => {
                let fields: Vec<Variable> =
                    self.fields.iter().filter(|field| field.ty.is_primitive()).cloned().collect();
                format!("if ({name} != null) mix({name}.{});", self.pick(&fields).name)
            }
            Type::Integer if self.chance(85) => format!("if ({name} != null) mix({name});"),
            Type::Array(element) if element.is_primitive() && self.chance(75) => {
                format!("mix({name}[{}]);", self.rng.usize(..super::literals::SHORTEST_ARRAY))
            }
            _ if ty.is_primitive() => format!("mix({name});"),
            _ => {
                self.body.spend(20);
                format!("mixContent({name});")
            }
        })
    }
}
