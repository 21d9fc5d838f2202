//! Branches, switches, jumps, exceptions and locks.

use std::collections::BTreeSet;

use super::Generator;
use super::classes::NODE_CLASSES;
use super::literals::STRINGS;
use super::scope::{Access, Variable};
use super::types::Type;

/// What a first handler may take. None is a superclass of the handler that may follow it.
const NARROW_HANDLERS: [&str; 6] = [
    "ArithmeticException",
    "IndexOutOfBoundsException",
    "NullPointerException",
    "ClassCastException | ArrayStoreException",
    "Oops",
    "NegativeArraySizeException | NoClassDefFoundError",
];

const HAZARDS: &[&str] = &[
    "if ((`int` + Main.round) % 5 == 1) throw new Oops(`int`);",
    "mix(`int` / ((`int` + Main.round) % 5));",
    "mix(`long` % ((`int` ^ Main.round) & 3));",
    "mix(`int[]`[((`int` + Main.round) & 3) - 1]);",
    "mix(((`int` + Main.round) % 4 == 0 ? null : `Node`).id);",
    "mix(((`class`) `Node`).id);",
    "(Main.round % 3 == 1 ? `Node[]` : `Object[]`)[1] = `Object`;",
    "mix(new int[(`int` + Main.round) % 4 - Main.round % 2].length);",
];

impl Generator {
    pub(super) fn branch(&mut self) {
        self.line("if (`boolean`) {");
        self.block();
        while self.chance(15) {
            self.line("} else if (`boolean`) {");
            self.block();
        }
        if self.chance(50) {
            self.line("} else {");
            self.block();
        }
        self.line("}");
    }

    /// A test whose outcome makes later checks redundant, on one of its sides only.
    pub(super) fn type_test(&mut self) {
        let ty = self.pick(&[Type::Object, Type::Shape, Type::Node]);
        let (tested, class) = (self.variable(ty), self.pick(&NODE_CLASSES));
        self.line(format!("if ({tested} instanceof {class}) {{"));
        self.in_scope(|this| {
            this.declare_any(Type::Node, &format!("({class}) {tested}"));
            this.block();
        });
        if self.dares() {
            self.line(format!("}} else if ({tested} != null) {{"));
            self.line(format!("mix(((`class`) {tested}).id);"));
        }
        self.line("}");
    }

    pub(super) fn switch(&mut self) {
        let count = self.rng.i64(2..=8);
        let (selector, mut labels): (String, Vec<String>) = match self.rng.u32(..6) {
            0 => ("`String`".into(), STRINGS.map(Into::into).into()),
            1 => {
                let keys: BTreeSet<i64> = (0..count).map(|_| self.integer(32)).collect();
                ("`int`".into(), keys.iter().map(i64::to_string).collect())
            }
            _ => {
                // A dense table, which may lie at either end of the integers. The selector also falls outside it.
                let low = self.pick(&[0, 0, 0, 1, -3, 4094, i32::MIN.into(), i64::from(i32::MAX) - count]);
                let selector = self.pick(&["(`int` & 7)", "`int` % 9", "(`int` >>> 29) - 1"]);
                (format!("{selector} + ({low})"), (low..=low + count).map(|key| key.to_string()).collect())
            }
        };
        self.rng.shuffle(&mut labels);
        labels.truncate(count as usize);
        let mut labels: Vec<String> = labels.iter().map(|label| format!("case {label}:")).collect();
        if self.chance(70) {
            labels.insert(self.rng.usize(..=labels.len()), "default:".into());
        }
        self.line(format!("switch ({selector}) {{"));
        while !labels.is_empty() {
            let shared: Vec<String> = labels.drain(..self.rng.usize(1..=2).min(labels.len())).collect();
            self.line(format!("{} {{", shared.join(" ")));
            if self.chance(25) {
                self.block()
            } else {
                self.assign()
            }
            if self.chance(75) {
                self.line("break;");
            }
            self.line("}");
        }
        self.line("}");
    }

    /// Leaves the usual path. The condition is a rare one where the rest of the method would be lost.
    pub(super) fn jump(&mut self) {
        if !self.body.loops.is_empty() && self.chance(85) {
            let (verb, label) = (self.pick(&["break", "continue"]), self.pick_late(&self.body.loops.clone()));
            self.line(format!("if (`boolean`) {verb} {label};"));
        } else if self.body.handlers > 0 || self.dares() {
            self.line("if (`boolean`) throw new Oops(`int`);");
        } else {
            self.return_statement("if ((`int` & 7) == 5) ");
        }
    }

    pub(super) fn try_statement(&mut self) {
        self.guarded(|this| {
            this.block();
            if this.chance(40) {
                this.hazard();
            }
        });
    }

    /// Catches what is thrown some frames further down, all of which may have been inlined.
    pub(super) fn guarded_call(&mut self) {
        self.guarded(|this| {
            this.call_statement();
            this.call_statement();
        });
    }

    /// Throws for some values. A test does so only where it can go on afterwards.
    pub(super) fn hazard(&mut self) {
        if self.body.is_test && self.body.handlers == 0 {
            return self.guarded(Self::hazard);
        }
        let hazard = self.pick(HAZARDS);
        self.line(hazard);
    }

    /// Puts what `write` writes in a `try`, with handlers that observe the locals as the exception left them.
    pub(super) fn guarded(&mut self, write: impl FnOnce(&mut Self)) {
        // A handler that sees a value which the block changes is what keeps stores and checks in their order.
        let progress = Variable {
            name: self.declare(Type::Int, Access::Mutable, "`int`"),
            ty: Type::Int,
            access: Access::Mutable,
        };
        self.line("try {");
        self.body.handlers += 1;
        self.in_scope(write);
        self.line(format!("{} += `int`;", progress.name));
        self.body.handlers -= 1;
        let mut handlers = Vec::new();
        if self.chance(30) {
            handlers.push(self.pick(&NARROW_HANDLERS));
        }
        if self.chance(92) {
            handlers.push("RuntimeException | LinkageError");
        }
        for handler in &handlers {
            let exception = self.fresh_name("e");
            self.line(format!("}} catch ({handler} {exception}) {{"));
            self.body.spend(10);
            if *handler == "Oops" {
                self.line(format!("{} ^= {exception}.code;", progress.name));
            } else if self.chance(85) {
                self.line(format!("caught({exception});"));
            }
            self.observe_locals(self.body.locals.len().saturating_sub(8), 70);
            if self.chance(30) {
                self.block();
            }
            if self.dares() {
                self.line(format!("if (`boolean`) throw {exception};"));
            }
        }
        if handlers.is_empty() || self.chance(25) {
            self.line("} finally {");
            self.observe(&progress);
            self.block();
        }
        self.line("}");
    }

    pub(super) fn synchronized(&mut self) {
        let lock = self.variable(Type::Node);
        self.locked(&lock);
    }

    pub(super) fn locked(&mut self, lock: &str) {
        self.line(format!("synchronized ({lock}) {{"));
        self.block();
        if self.chance(25) {
            self.line(format!("mix(Thread.holdsLock({lock}));"));
        }
        self.line("}");
    }
}
