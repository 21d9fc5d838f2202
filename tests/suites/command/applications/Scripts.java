import org.mozilla.javascript.Context;
import org.mozilla.javascript.Scriptable;

/** By default Rhino compiles each script to a class file. */
public class Scripts {
    public static void main(String[] args) {
        Context context = Context.enter();
        Scriptable scope = context.initStandardObjects();
        String[] scripts = {
            "function fib(n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); } fib(20)",
            "[3, 1, 2].sort().map(function (n) { return n * 1.5; }).join('|')",
            "var log = []; try { null.x; } catch (e) { log.push(e.name); } finally { log.push('done'); } log + ''",
            "function gen() { for (var i = 0; i < 3; i++) yield i; } var g = gen(); g.next() + g.next() + g.next()",
            "new JavaAdapter(java.lang.Object, { toString: function () { return 'adapted'; } }) + ''",
        };
        context.setLanguageVersion(Context.VERSION_1_8);
        for (String script : scripts) {
            System.out.println(Context.toString(context.evaluateString(scope, script, "script", 1, null)));
        }
        System.out.println(context.compileString("1", "script", 1, null).getClass().getName());
    }
}
