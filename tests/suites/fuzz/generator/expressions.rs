//! Expressions. Each has exactly the type that was asked for, and can stand as an operand without more parentheses.

use super::classes::{HOLDERS, NODE_CLASSES};
use super::scope::{Access, Repeatable, Variable};
use super::types::{self, Function, PRIMITIVES, Type};
use super::{Callable, Generator, operators};

const DEEPEST: u32 = 3;
const LONGEST_REPEATED: usize = 60;
/// What a library method or an allocation costs, where an operator costs one.
const LIBRARY_COST: i64 = 6;
const STRING_COST: i64 = 40;

impl Generator {
    /// Replaces each name between backticks: a type by an expression of it, and the rest as [`Self::hole`] says.
    pub(super) fn fill(&mut self, template: &str) -> String {
        self.fill_as(Type::Int, template)
    }

    /// Fills a template that serves several types, for `ty`.
    pub(super) fn fill_as(&mut self, ty: Type, template: &str) -> String {
        let parts = template.split('`').enumerate();
        parts.map(|(index, part)| if index % 2 == 0 { part.into() } else { self.hole(ty, part) }).collect()
    }

    fn hole(&mut self, ty: Type, name: &str) -> String {
        let element = || ty.element().expect("only an array's template names its elements");
        match name {
            "T" => self.expression(ty),
            "E" => self.expression(element()),
            "type" => ty.to_string(),
            "element" => element().to_string(),
            "constant" => self.literal(ty),
            "number" => {
                let ty = self.pick(&PRIMITIVES[1..]);
                self.expression(ty)
            }
            "divisor" => self.divisor(32).to_string(),
            "long divisor" => format!("{}L", self.divisor(64)),
            "shift" if self.chance(50) => self.rng.i32(-2..=66).to_string(),
            "shift" => self.pick(&["0", "1", "2", "3", "8", "16", "24", "31", "32", "63"]).into(),
            "shifted" => self.pick(&["<<", ">>", ">>>"]).into(),
            "bitwise" => self.pick(&["&", "|", "^"]).into(),
            "compare" => self.pick(&["<", "<=", ">", ">=", "==", "!="]).into(),
            "count" => self.pick(&["bitCount", "numberOfLeadingZeros", "numberOfTrailingZeros", "signum"]).into(),
            "permute" => self.pick(&["reverse", "reverseBytes", "highestOneBit", "lowestOneBit"]).into(),
            "class" => self.pick(&NODE_CLASSES).into(),
            "holder" => format!("{}.{}", self.pick(&HOLDERS), self.pick(&["VALUE", "TABLE[1]", "count", "next()"])),
            _ => {
                let named = types::common().chain(self.palette.iter().copied()).find(|ty| ty.to_string() == name);
                self.expression(named.unwrap_or_else(|| panic!("a template has the unknown hole {name:?}")))
            }
        }
    }

    pub(super) fn expression(&mut self, ty: Type) -> String {
        let depth = self.body.depth;
        if depth >= DEEPEST || !self.body.affords(1) || self.chance(20 + 25 * depth) {
            return self.leaf(ty);
        }
        if self.chance(15)
            && let Some(text) = self.repeat(ty)
        {
            return text;
        }
        let before = self.body.allowance;
        self.body.spend(1);
        self.body.depth += 1;
        let text = self.compound(ty).unwrap_or_else(|| self.leaf(ty));
        self.body.depth -= 1;
        if text.len() <= LONGEST_REPEATED && !text.contains("->") {
            let cost = (before - self.body.allowance) / self.body.repeats;
            self.body.repeatables.push(Repeatable { text: text.clone(), ty, cost });
        }
        text
    }

    fn leaf(&mut self, ty: Type) -> String {
        let is_constant = (ty.is_primitive() && ty != Type::Boolean || ty == Type::String) && self.chance(15);
        if is_constant { self.literal(ty) } else { self.variable(ty) }
    }

    fn repeat(&mut self, ty: Type) -> Option<String> {
        let fits = |earlier: &&Repeatable| earlier.ty == ty && self.body.affords(earlier.cost);
        let earlier = self.body.repeatables.iter().rev().filter(fits).nth(self.rng.usize(..3))?.clone();
        self.body.spend(earlier.cost);
        Some(earlier.text)
    }

    fn compound(&mut self, ty: Type) -> Option<String> {
        let operators = operators::of(ty);
        if self.dares() && (!ty.is_primitive() || !operators.daring.is_empty()) {
            let is_null = !ty.is_primitive() && (operators.daring.is_empty() || self.chance(30));
            let template = if is_null { "(`boolean` ? (`type`) null : `T`)" } else { self.pick(operators.daring) };
            return Some(self.fill_as(ty, template));
        }
        let template = match (self.rng.u32(..100), ty) {
            (0..14, _) => return Some(self.place(ty)),
            (14..26, _) => return self.callable(|result| result == ty).map(|callable| self.call(&callable)),
            (26..33, _) => "(`boolean` ? `T` : `T`)",
            (33, _) if ty.is_primitive() => "(switch (`int` & 3) { case 0 -> `T`; case 1, 3 -> `T`; default -> `T`; })",
            (34..37, _) => return Some(format!("({})", self.assignment(ty))),
            (_, Type::Function(function)) => return Some(self.lambda(function)),
            (37..52, _) if !operators.library.is_empty() => self.pick(operators.library),
            _ => self.pick(operators.plain),
        };
        if ty == Type::String || template.contains("`String`") {
            self.body.spend(STRING_COST);
        } else if !ty.is_primitive() || operators.library.contains(&template) {
            self.body.spend(LIBRARY_COST);
        }
        Some(self.fill_as(ty, template))
    }

    /// Something affordable whose result `fits`. Dear callees are favoured, since they call deeper.
    pub(super) fn callable(&mut self, fits: impl Fn(Type) -> bool) -> Option<Callable> {
        let usable = |callable: &&Callable| fits(callable.result) && self.body.affords(callable.cost);
        let choices: Vec<Callable> = self.callables.iter().filter(usable).cloned().collect();
        (!choices.is_empty()).then(|| self.pick_late(&choices))
    }

    pub(super) fn call(&mut self, callable: &Callable) -> String {
        self.body.spend(callable.cost);
        self.fill(&callable.call)
    }

    /// The head of a lambda, and the locals that its body sees.
    pub(super) fn lambda_head(&mut self, function: &Function) -> (String, Vec<Variable>) {
        let parameters: Vec<Variable> =
            function.parameters.iter().map(|&ty| self.fresh_variable(ty, Access::Final)).collect();
        let names: Vec<&str> = parameters.iter().map(|parameter| parameter.name.as_str()).collect();
        let head = format!("({}) ->", names.join(", "));
        let captured = self.body.locals.iter().filter(|local| local.access == Access::Final).cloned();
        (head, captured.chain(parameters).collect())
    }

    /// A lambda of one line, or a method reference.
    pub(super) fn lambda(&mut self, function: &'static Function) -> String {
        let name = function.name;
        if self.chance(25) {
            return match function.result {
                Type::Int if self.chance(50) => self.fill(&format!("(({name}) `Node`::combine)")),
                Type::Int => format!("(({name}) {})", self.pick(&["Integer::sum", "Math::max", "Integer::compare"])),
                Type::Long => format!("(({name}) Main::step)"),
                _ => format!("(({name}) Integer::reverse)"),
            };
        }
        self.lambda_expression(function)
    }

    pub(super) fn lambda_expression(&mut self, function: &'static Function) -> String {
        let (head, locals) = self.lambda_head(function);
        let value = self.in_body(locals, function.result, function.cost, |this| this.expression(function.result));
        format!("(({}) {head} {value})", function.name)
    }
}
