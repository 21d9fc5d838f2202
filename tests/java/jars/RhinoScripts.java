// jars: /usr/share/java/js.jar

import org.mozilla.javascript.Context;
import org.mozilla.javascript.RhinoException;
import org.mozilla.javascript.Scriptable;

/** Rhino interprets JavaScript, which calls back into Java by reflection and implements an interface by proxy. */
public class RhinoScripts {
    private static final String[] SCRIPTS = {
        "function fib(n) { return n < 2 ? n : fib(n - 1) + fib(n - 2) } fib(10)",
        "[3, 1, 2].map(x => x / 3).sort().join(' ')",
        "JSON.stringify(JSON.parse('{\"a\": [1e21, null, \"\\\\u00e9\"]}'))",
        "'2026-12-20'.replace(/(\\d+)-(\\d+)-(\\d+)/, '$3.$2.$1')",
        "var list = new java.util.ArrayList(); list.add('js'); list.add(Math.SQRT2); list + ' ' + list.size()",
        "var ran = 'no'; new java.lang.Thread(function () { ran = 'yes' }).run(); ran",
        "try { java.lang.Integer.parseInt('x') } catch (e) { e.javaException.getMessage() }",
        "null.property",
    };

    public static void main(String[] args) {
        try (Context context = Context.enter()) {
            context.setOptimizationLevel(-1);
            context.setLanguageVersion(Context.VERSION_ES6);
            Scriptable scope = context.initStandardObjects();
            for (String script : SCRIPTS) {
                try {
                    System.out.println(Context.toString(context.evaluateString(scope, script, "test", 1, null)));
                } catch (RhinoException e) {
                    System.out.println(e.getMessage());
                }
            }
        }
    }
}
