//! Turns a seed into a Java program that is hard on an optimising compiler.
//!
//! A program is valid because every expression has exactly the static type that was asked for, and every jump is under
//! an `if`. It ends because every loop has a bound, and a body calls only what costs less than its own allowance. It is
//! deterministic because it observes nothing that Java leaves open. Each program draws its own mix of types and
//! statements, and its own appetite for exceptions, since a uniform mix would seldom repeat one feature enough to
//! stress it.
//!
//! Code is written as templates, in which a name between backticks is a hole: see [`Generator::fill`].

mod classes;
mod control;
mod expressions;
mod idioms;
mod indirect;
mod literals;
mod loops;
mod operators;
mod places;
mod program;
mod scope;
mod statements;
mod threads;
mod types;

use fastrand::Rng;

use scope::{Body, Variable};
use statements::Statement;
use types::Type;

/// The class of each program that the board must load itself, to upset what the compiler assumed of the hierarchy.
pub const LATE_CLASS: &str = "Late";

/// The package of a seed's program.
pub fn package(seed: u64) -> String {
    format!("seed{seed}")
}

/// The source of a seed's `Main.java`.
pub fn generate(seed: u64) -> String {
    let mut generator = Generator::new(seed);
    generator.program(&package(seed));
    generator.source
}

/// Something that an expression may call.
#[derive(Clone)]
struct Callable {
    /// The template of a call.
    call: String,
    result: Type,
    /// Roughly, the most operations that a call executes.
    cost: i64,
}

struct Generator {
    rng: Rng,
    source: String,
    indent: usize,
    names: u32,
    /// The types of this program, each as often as it should be drawn. So too its statements.
    palette: Vec<Type>,
    statements: Vec<Statement>,
    /// In how many of a thousand chances an operation is left free to throw.
    daring: u32,
    /// Static fields. There is one of every type in the palette, so a variable can always be found.
    globals: Vec<Variable>,
    /// The fields of `Node` that may be assigned.
    fields: Vec<Variable>,
    /// From the cheapest to the dearest.
    callables: Vec<Callable>,
    body: Body,
}

impl Generator {
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        Self {
            palette: types::palette(&mut rng),
            statements: statements::repertoire(&mut rng),
            daring: [0, 8, 20, 50][rng.usize(..4)],
            rng,
            source: String::new(),
            indent: 0,
            names: 0,
            globals: Vec::new(),
            fields: Vec::new(),
            callables: Vec::new(),
            body: Body::default(),
        }
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    /// Whether to write something that may throw. That is likelier where a handler will see it.
    fn dares(&mut self) -> bool {
        self.rng.u32(..1000) < self.daring + if self.body.handlers > 0 { 150 } else { 0 }
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    /// Favours the end of `choices`.
    fn pick_late<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len()).max(self.rng.usize(..choices.len()))].clone()
    }

    fn any_type(&mut self) -> Type {
        self.palette[self.rng.usize(..self.palette.len())]
    }

    fn fresh_name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    /// Fills `template` and writes it as a line, indented by its braces.
    fn line(&mut self, template: impl AsRef<str>) {
        let text = self.fill(template.as_ref());
        self.indent -= usize::from(text.starts_with('}'));
        self.source.extend(["    ".repeat(self.indent).as_str(), &text, "\n"]);
        self.indent += usize::from(text.ends_with('{'));
    }
}
