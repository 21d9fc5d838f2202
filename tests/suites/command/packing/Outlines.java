import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import javax.tools.ToolProvider;

/** Compiles code that depends on each thing that a class file declares, and prints what comes of it. */
public class Outlines {
    static final String GOOD = """
        import java.lang.constant.*;
        import java.util.*;
        class Good extends AbstractMap.SimpleEntry<String, List<? extends Number>> {
            static final String CONSTANTS = Math.PI + java.util.jar.JarFile.MANIFEST_NAME + Long.MIN_VALUE + Float.NaN;
            Good() { super(String.format("%d%c", Integer.MAX_VALUE, Character.MAX_HIGH_SURROGATE), List.of(1)); }
            @SuppressWarnings("all") @Deprecated(since = "1") Object all(Thread.State state) throws Exception {
                Comparator<Map.Entry<String, Integer>> order = Map.Entry.comparingByValue();
                switch (state) { case NEW: return order.reversed(); default: return new Date(1, 2, 3); }
            }
            int old() { return new Date().getYear(); }
        }""";

    static final String BAD = """
        class Bad implements java.lang.constant.ConstantDesc {
            Object value = new Math();
            @Override int field;
            void sleep() { Thread.sleep("a".hash); }
        }""";

    public static void main(String[] args) throws Exception {
        var compiler = ToolProvider.getSystemJavaCompiler();
        Path folder = Files.createTempDirectory("outlines"), source = folder.resolve("Source.java");
        for (String text : List.of(GOOD, BAD, BAD.replaceAll(" implements \\S+|@Override", ""))) {
            Files.writeString(source, text);
            var said = new StringWriter();
            var files = compiler.getStandardFileManager(null, null, null);
            var options = List.of("-Xlint:deprecation", "-proc:none");
            compiler.getTask(said, files, null, options, null, files.getJavaFileObjects(source)).call();
            System.out.println(said.toString().replace(folder.toString(), ""));
        }
        System.out.println(Arrays.hashCode(Files.readAllBytes(folder.resolve("Good.class"))));
        try (var made = Files.list(folder)) {
            for (Path file : made.toList()) Files.delete(file);
        }
        Files.delete(folder);
    }
}
