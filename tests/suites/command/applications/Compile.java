import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.IntUnaryOperator;
import javax.tools.ToolProvider;

/** Compiles a source file against the JDK's classes and this one, and runs the result. */
public class Compile {
    public static int offset() {
        return 100;
    }

    public static void main(String[] args) throws Exception {
        Path folder = Files.createTempDirectory("compile"), source = folder.resolve("Sum.java");
        Files.writeString(source, """
            public record Sum() implements java.util.function.IntUnaryOperator {
                public int applyAsInt(int n) {
                    return java.util.stream.IntStream.rangeClosed(1, n).map(i -> i * i).sum() + Compile.offset();
                }
            }""");
        System.out.println(ToolProvider.getSystemJavaCompiler().run(null, null, null, source.toString()));
        try (var loader = new URLClassLoader(new URL[] {folder.toUri().toURL()})) {
            var sum = (IntUnaryOperator) loader.loadClass("Sum").getConstructor().newInstance();
            System.out.println(sum + " " + sum.applyAsInt(10));
        }
        Files.delete(source);
        Files.delete(folder.resolve("Sum.class"));
        Files.delete(folder);
    }
}
