//! The file as a whole, and its class `Main`: static fields, helpers that call each other, and the tests that `run`
//! calls round after round.

use super::classes::Method;
use super::scope::{Access, Variable};
use super::types::{FUNCTIONS, Type};
use super::{Callable, Generator};

/// A class is loaded late from the second round on, so code runs both before and after that.
const ROUNDS: u32 = 6;
const TESTS: usize = 2;
const TEST_COST: i64 = 4000;
/// Each may call those before it.
const HELPER_COSTS: [i64; 4] = [25, 60, 180, 450];
const DEEPEST_RECURSION: i64 = 3;

impl Generator {
    pub(super) fn program(&mut self, package: &str) {
        self.body.repeats = 1;
        self.plan_globals();
        let virtuals = self.plan_classes();
        // A method reference makes an `Op` of this.
        let op = &FUNCTIONS[0];
        let mut helpers = vec![Method::new("step", op.parameters, op.result, op.cost)];
        helpers.extend(HELPER_COSTS.map(|cost| self.signature("helper", cost)));
        self.callables.extend(helpers.iter().map(|helper| helper.callable("Main")));
        for function in &FUNCTIONS {
            let call = function.call_on(&format!("`{}`", function.name));
            self.callables.push(Callable { call, result: function.result, cost: function.cost });
        }
        let recursive = Method::new("recurse", &[Type::Int, Type::Node], Type::Int, 40);
        let call = format!("Main.recurse(`int` & {DEEPEST_RECURSION}, `Node`)");
        self.callables.push(Callable { call, result: Type::Int, cost: (DEEPEST_RECURSION + 1) * recursive.cost });
        self.callables.sort_by_key(|callable| callable.cost);

        self.line(format!("package {package};"));
        self.line("import static support.Probe.*;");
        self.line("import java.lang.invoke.*;");
        self.line("import java.util.Arrays;");
        self.line("import java.util.Objects;");
        self.line("import java.util.concurrent.*;");
        self.line("import java.util.concurrent.atomic.AtomicLong;");
        self.line("import java.util.concurrent.locks.ReentrantLock;");
        self.line("import java.util.function.Function;");
        self.line("import java.util.function.IntBinaryOperator;");
        self.line("public class Main implements Runnable {");
        self.static_fields();
        for helper in &helpers {
            let modifiers = if self.chance(5) { "static synchronized" } else { "static" };
            self.method(modifiers, helper, None, Self::whole_body);
        }
        self.method("static", &recursive, None, Self::recursion);
        let tests: [Method; TESTS] = std::array::from_fn(|_| self.signature("test", TEST_COST));
        tests.iter().for_each(|test| self.method("static", test, None, Self::test));
        self.run_method(&tests);
        self.line("}");
        self.classes(&virtuals);
        self.indirect_class(&helpers);
        self.team_class();
    }

    /// Now and then it has more parameters than there are registers for.
    fn signature(&mut self, prefix: &str, cost: i64) -> Method {
        let count = if self.chance(12) { self.rng.usize(8..20) } else { self.rng.usize(1..5) };
        let parameters: Vec<Type> = (0..count).map(|_| self.any_type()).collect();
        let result = if self.chance(40) { Type::Int } else { self.any_type() };
        Method::new(&self.fresh_name(prefix), &parameters, result, cost)
    }

    fn plan_globals(&mut self) {
        let mut types = self.palette.clone();
        types.dedup();
        let finals: Vec<(Type, Access)> = (0..5).map(|_| (self.any_type(), Access::Final)).collect();
        for (ty, access) in types.into_iter().map(|ty| (ty, Access::Mutable)).chain(finals) {
            let name = self.fresh_name("Main.s");
            self.globals.push(Variable { name, ty, access });
        }
    }

    /// References are set again for each round, so that one null does not spoil the rest of the program. Numbers are
    /// stirred, or they would settle on zero or NaN.
    fn static_fields(&mut self) {
        self.line("static int round;");
        let mut resets = Vec::new();
        for Variable { name, ty, access } in self.globals.clone() {
            let field = name.trim_start_matches("Main.");
            let modifier = if self.chance(10) { "volatile " } else { "" };
            match (access, ty) {
                (Access::Final, _) => {
                    // javac folds a constant itself, so it gets none.
                    let value = self.literal(ty);
                    let value = if ty.is_primitive() { format!("(new {ty}[] {{{value}}})[0]") } else { value };
                    self.line(format!("static final {ty} {field} = {value};"));
                }
                _ if ty.is_primitive() => {
                    let value = self.literal(ty);
                    self.line(format!("static {modifier}{ty} {field} = {value};"));
                    resets.push(match ty {
                        Type::Boolean => format!("{field} ^= round % 3 == 0;"),
                        _ if ty.is_integral() => format!("{field} += round * {};", self.literal(ty)),
                        _ => format!("if (round % 2 == 1) {field} = {};", self.literal(ty)),
                    });
                }
                _ => {
                    self.line(format!("static {modifier}{ty} {field};"));
                    resets.push(format!("{field} = {};", self.literal(ty)));
                }
            }
        }
        self.line("static void reset() {");
        resets.iter().for_each(|reset| self.line(reset));
        self.line("}");
    }

    /// The body of `recurse`, whose first parameter is the depth that is left.
    fn recursion(&mut self) {
        self.body.locals[0].access = Access::Counter;
        let depth = self.body.locals[0].name.clone();
        self.statement();
        self.line(format!("if ({depth} <= 0) return `int`;"));
        let form = self.pick(&["return @;", "return @ + `int`;", "return `int` * 31 ^ @;"]);
        self.line(form.replace('@', &format!("recurse({depth} - 1, `Node`)")));
    }

    /// A test starts with locals of its own, so that its expressions are not all loads of static fields.
    fn test(&mut self) {
        self.body.is_test = true;
        for ty in [Type::Int, Type::Long, Type::Node, self.any_type(), self.any_type()] {
            self.declare(ty, Access::Mutable, &format!("`{ty}`"));
        }
        self.whole_body();
    }

    fn run_method(&mut self, tests: &[Method]) {
        self.line("public void run() {");
        self.line(format!("for (round = 0; round < {ROUNDS}; round++) {{"));
        self.line("reset();");
        for test in tests {
            let probe = match test.result {
                Type::Function(_) => "Objects.isNull",
                result if result.is_primitive() => "mix",
                _ => "mixContent",
            };
            let call = test.callable("Main").call;
            self.line(format!("try {{ {probe}({call}); }} catch (RuntimeException | LinkageError e) {{ caught(e); }}"));
            self.line(format!("checkpoint(\"{}\");", test.name));
        }
        self.line("}");
        for Variable { name, ty, .. } in self.globals.clone() {
            match ty {
                Type::Function(_) => {}
                _ if ty.is_primitive() => self.line(format!("mix({name});")),
                _ => self.line(format!("mixContent({name});")),
            }
        }
        self.line("checkpoint(\"fields\");");
        self.line("try {");
        self.line("Indirect.run();");
        self.line("checkpoint(\"indirect\");");
        self.line("new Team().run();");
        self.line("checkpoint(\"threads\");");
        self.line("} catch (Throwable e) { throw new AssertionError(e); }");
        self.line("}");
    }
}
