//! Calls through reflection and method handles.

use super::Generator;
use super::classes::Method;
use super::types::Type;

/// Ways to make a handle of type `(long)long` out of another, `@`. `STIR` is a `(long, int)long`, and `IS_ODD` a
/// `(long)boolean`.
const COMBINATORS: [&str; 6] = [
    "MethodHandles.filterReturnValue(@, MethodHandles.insertArguments(STIR, 1, #))",
    "MethodHandles.filterArguments(MethodHandles.insertArguments(STIR, 1, #), 0, @)",
    "MethodHandles.guardWithTest(IS_ODD, @, MethodHandles.identity(long.class))",
    "MethodHandles.foldArguments(MethodHandles.dropArguments(@, 1, long.class), MethodHandles.insertArguments(STIR, 1, #))",
    "@.asType(MethodType.genericMethodType(1)).asType(MethodType.methodType(long.class, long.class))",
    "@.asSpreader(long[].class, 1).asCollector(long[].class, 1)",
];

impl Generator {
    /// The class `Indirect`. Its `run` calls one of `helpers` in each way, and its `handle` is a function with no effects.
    pub(super) fn indirect_class(&mut self, helpers: &[Method]) {
        self.line("class Indirect {");
        self.line("static MethodHandle STIR, IS_ODD, handle;");
        let [factor, shift] = [self.rng.i64(..) | 1, self.rng.i64(1..63)];
        self.line(format!("static long stir(long a, int b) {{ return (a ^ a >>> {shift}) * {factor}L + b; }}"));
        self.line("static boolean isOdd(long a) { return (a & 1) != 0; }");
        self.line("static void run() throws Throwable {");
        self.line("MethodHandles.Lookup lookup = MethodHandles.lookup();");
        self.line("STIR = lookup.findStatic(Indirect.class, \"stir\", MethodType.methodType(long.class, long.class, int.class));");
        self.line("IS_ODD = lookup.unreflect(Indirect.class.getDeclaredMethod(\"isOdd\", long.class));");
        self.line("handle = MethodHandles.insertArguments(STIR, 1, 1);");
        for _ in 0..self.rng.usize(1..3) {
            let combinator = self.pick(&COMBINATORS).replace('@', "handle").replace('#', &self.rng.i32(..).to_string());
            self.line(format!("handle = {combinator};"));
        }
        self.line("Main.reset();");
        let helper = &helpers[self.rng.usize(..helpers.len())];
        self.call_indirectly(helper);
        self.line("}");
        self.line("}");
    }

    fn call_indirectly(&mut self, helper: &Method) {
        // A class literal has no type arguments.
        let class = |ty: &Type| format!(", {}.class", ty.to_string().split('<').next().unwrap());
        let classes: String = helper.parameters.iter().map(class).collect();
        let arguments = helper.parameters.iter().map(|ty| format!("({ty}) `{ty}`")).collect::<Vec<_>>().join(", ");
        let probe = if matches!(helper.result, Type::Function(_)) { "Objects.isNull" } else { "mixContent" };
        self.line(format!(
            "java.lang.reflect.Method method = Main.class.getDeclaredMethod(\"{}\"{classes});",
            helper.name
        ));
        self.line(format!("try {{ {probe}(method.invoke(null, new Object[] {{{arguments}}})); }}"));
        self.line("catch (java.lang.reflect.InvocationTargetException e) { caught(e.getCause()); }");
        self.line("catch (RuntimeException | LinkageError e) { caught(e); }");
        self.line(format!("try {{ {probe}(lookup.unreflect(method).invoke({arguments})); }}"));
        self.line("catch (RuntimeException | LinkageError e) { caught(e); }");
    }
}
