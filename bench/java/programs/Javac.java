import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import javax.tools.FileObject;
import javax.tools.ForwardingJavaFileManager;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileManager;
import javax.tools.JavaFileObject;
import javax.tools.SimpleJavaFileObject;
import javax.tools.ToolProvider;

/** Compiles 2,000 lines of generated source with the JDK's compiler, from memory to memory. */
public final class Javac {
    private static final int CLASSES = 80;
    private static final String SOURCE = """
        import java.util.*;
        import java.util.function.Function;

        class Shop# implements Comparable<Shop#> {
            private final Map<String, List<Integer>> sales = new HashMap<>();
            Shop% next;
            int total(String item, int least) {
                int sum = 0;
                for (int sale : sales.getOrDefault(item, List.of())) {
                    sum += sale > least ? sale * # : 1;
                }
                return next == null ? sum : sum + next.total(item + "#", least);
            }
            <T> T describe(Function<String, T> how) {
                try {
                    return how.apply("shop " + sales.size());
                } catch (IllegalStateException failure) {
                    throw new AssertionError(failure);
                }
            }
            @Override
            public int compareTo(Shop# other) {
                return describe(text -> text.length()) - other.total("bread", #);
            }
        }
        """;

    private Javac() {}

    private static JavaFileObject source(int number) {
        String text = SOURCE.replace("#", "" + number).replace("%", "" + (number + 1) % CLASSES);
        return new SimpleJavaFileObject(URI.create("memory:///Shop" + number + ".java"), JavaFileObject.Kind.SOURCE) {
            @Override
            public CharSequence getCharContent(boolean ignoresErrors) {
                return text;
            }
        };
    }

    private static JavaFileManager writingTo(ByteArrayOutputStream classes, JavaFileManager files) {
        return new ForwardingJavaFileManager<>(files) {
            @Override
            public JavaFileObject getJavaFileForOutput(
                    Location location, String name, JavaFileObject.Kind kind, FileObject sibling) {
                return new SimpleJavaFileObject(URI.create("memory:///" + name + kind.extension), kind) {
                    @Override
                    public OutputStream openOutputStream() {
                        return classes;
                    }
                };
            }
        };
    }

    public static void main(String[] args) throws Exception {
        List<JavaFileObject> sources = new ArrayList<>();
        for (int number = 0; number < CLASSES; number++) {
            sources.add(source(number));
        }
        Iterations.run(args, () -> {
            JavaCompiler compiler = ToolProvider.getSystemJavaCompiler();
            ByteArrayOutputStream classes = new ByteArrayOutputStream();
            try (JavaFileManager files = writingTo(classes, compiler.getStandardFileManager(null, null, null))) {
                // With an empty class path, it does not search the benchmark's own jars.
                if (!compiler.getTask(null, files, null, List.of("-proc:none", "-cp", "/none"), null, sources).call()) {
                    throw new IllegalStateException("the source does not compile");
                }
            }
            return (long) classes.size();
        });
    }
}
