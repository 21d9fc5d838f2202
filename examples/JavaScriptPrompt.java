import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import org.mozilla.javascript.Context;
import org.mozilla.javascript.RhinoException;
import org.mozilla.javascript.Scriptable;
import org.mozilla.javascript.Undefined;

/**
 * A JavaScript prompt with no operating system under it. It needs Rhino, which is Debian's librhino-java:
 *
 * <pre>./x run examples/JavaScriptPrompt.java /usr/share/java/js.jar</pre>
 *
 * Try {@code [1, 2, 3].map(x => x * x)} or {@code java.lang.Runtime.getRuntime().maxMemory()}. Ctrl-D ends it.
 */
public class JavaScriptPrompt {
    public static void main(String[] args) throws IOException {
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
        try (Context context = Context.enter()) {
            // Rhino's compiler makes class files, which a board cannot load, so it interprets.
            context.setOptimizationLevel(-1);
            context.setLanguageVersion(Context.VERSION_ES6);
            Scriptable scope = context.initStandardObjects();
            for (String source; (source = readStatement(context, input)) != null; ) {
                try {
                    Object result = context.evaluateString(scope, source, "prompt", 1, null);
                    // Rhino gives a declaration its function as a value, which is not worth showing.
                    if (!Undefined.isUndefined(result) && !source.strip().startsWith("function ")) {
                        System.out.println(Context.toString(result));
                    }
                } catch (RhinoException e) {
                    System.out.println(e.details());
                }
            }
            System.out.println();
        }
    }

    /** Reads lines until they make a whole statement. Returns null when the input ends. */
    private static String readStatement(Context context, BufferedReader input) throws IOException {
        String source = "";
        do {
            System.out.print(source.isEmpty() ? "js> " : "  > ");
            System.out.flush();
            String line = input.readLine();
            if (line == null) {
                return null;
            }
            source += line + "\n";
        } while (!context.stringIsCompilableUnit(source));
        return source;
    }
}
