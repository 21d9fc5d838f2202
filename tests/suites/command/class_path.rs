//! The class path and the module path as a program sees them, and `java`'s command line.

use burin_tests::{Run, Scratch};

use crate::{greeter, program, same_as_java};

const LOOK: &str = r#"package app;
import java.nio.file.*;
public class Look {
    public static void main(String[] args) throws Exception {
        var source = Path.of(Look.class.getProtectionDomain().getCodeSource().getLocation().toURI());
        var own = Look.class.getResource("Look.class");
        System.out.println(source.getFileName() + " " + own.getProtocol() + " " + own.openStream().readAllBytes().length);
        System.out.println(Look.class.getClassLoader().getResource("app") != null);
        for (String entry : System.getProperty("java.class.path").split(":")) {
            System.out.println(Path.of(entry).getFileName() + " " + Files.exists(Path.of(entry)));
        }
        System.out.println(java.util.List.of(args) + " " + System.getProperty("p"));
    }
}"#;

fn looker() -> Scratch {
    let scratch = Scratch::with(&[("Look.java", LOOK)]);
    scratch.jdk("javac", "-d classes Look.java");
    std::fs::create_dir(scratch.path("lib")).unwrap();
    scratch.jdk("jar", "cfe 'lib/the app.jar' app.Look -C classes .");
    scratch
}

#[test]
fn folders_and_jars_are_files_with_javas_urls() {
    let scratch = looker();
    assert!(same_as_java(&scratch, "-cp classes app.Look", &[""]).starts_with("classes file "));
    assert!(same_as_java(&scratch, "-jar 'lib/the app.jar' -cp x -- --help", &[""]).starts_with("the app.jar jar "));
    same_as_java(&scratch, "-Dp=1 -classpath lib/*:classes app.Look @a", &[""]);
}

#[test]
fn a_launch_script_may_use_argument_files_and_hotspots_options() {
    let scratch = looker();
    scratch.write("options", "# Where it is\n-cp classes\n\"-Dp=two words\" -Xmx64m -Xss2m\n");
    assert!(same_as_java(&scratch, "-server @options app.Look one", &[""]).ends_with("[one] two words\n"));
    let finished = scratch.run("-XX:+UseG1GC -javaagent:a.jar -cp classes app.Look").finish().exits(0);
    assert_eq!(finished.stderr, "burin: ignoring what only HotSpot has: -XX:+UseG1GC -javaagent:a.jar\n");
}

#[test]
fn a_class_is_found_by_its_path_and_other_files_are_only_resources() {
    let scratch = Scratch::with(&[
        ("real/Main.java", &program("Main", "System.out.println(Main.class.getResource(\"x/Empty.class\") != null);")),
        ("stray/Main.java", &greeter("Main")),
        ("all/x/Empty.class", ""),
        ("all/__MACOSX/._Main.class", "\0\u{5}\u{16}\u{7} and no class"),
    ]);
    scratch.jdk("javac", "-d all real/Main.java");
    scratch.jdk("javac", "-d all/BOOT-INF/classes stray/Main.java");
    scratch.jdk("jar", "cfe all.jar Main -C all .");
    assert_eq!(same_as_java(&scratch, "-jar all.jar", &[""]), "true\n");
    scratch.run("all").finish().prints("true\n").exits(0);
}

#[test]
fn a_fat_jars_launcher_loads_the_jar_inside_it() {
    let launch = r#"
        var self = java.nio.file.Path.of(Launch.class.getProtectionDomain().getCodeSource().getLocation().toURI());
        var inner = java.nio.file.Files.createTempFile("inner", ".jar");
        try (var jar = new java.util.jar.JarFile(self.toFile())) {
            java.nio.file.Files.write(inner, jar.getInputStream(jar.getEntry("lib/inner.jar")).readAllBytes());
        }
        var loader = new java.net.URLClassLoader(new java.net.URL[] {inner.toUri().toURL()});
        loader.loadClass("Inner").getMethod("main", String[].class).invoke(null, (Object) args);
        java.nio.file.Files.delete(inner);"#;
    let scratch = Scratch::with(&[("Launch.java", &program("Launch", launch)), ("Inner.java", &greeter("Inner"))]);
    scratch.jdk("javac", "Launch.java Inner.java");
    std::fs::create_dir(scratch.path("lib")).unwrap();
    scratch.jdk("jar", "cf lib/inner.jar Inner.class");
    scratch.jdk("jar", "cfe fat.jar Launch Launch.class lib");
    assert_eq!(same_as_java(&scratch, "-jar fat.jar", &[""]), "Inner\n");
}

#[test]
fn a_named_module_provides_services() {
    let main = "package m; public class Main implements Runnable {
        public void run() { System.out.println(getClass().getModule()); }
        public static void main(String[] args) { java.util.ServiceLoader.load(Runnable.class).forEach(Runnable::run); }
    }";
    let descriptor = "module m { uses Runnable; provides Runnable with m.Main; }";
    let scratch = Scratch::with(&[("Main.java", main), ("module-info.java", descriptor)]);
    scratch.jdk("javac", "-d modules/m Main.java module-info.java");
    assert_eq!(same_as_java(&scratch, "-p modules -m m/m.Main", &[""]), "module m\n");
    scratch.run("-p modules -m m").finish().refuses("the module m names no main class");
}

#[test]
fn a_package_is_opened_by_an_option_or_by_the_manifest() {
    let body = "System.out.println(String.class.getDeclaredField(\"value\").trySetAccessible());";
    let manifest = "Main-Class: Main\nAdd-Opens: java.base/java.lang\n";
    let scratch = Scratch::with(&[("Main.java", &program("Main", body)), ("manifest", manifest)]);
    scratch.jdk("javac", "-d classes Main.java");
    scratch.jdk("jar", "cfm opens.jar manifest -C classes .");
    for (words, is_open) in [
        ("-cp opens.jar Main", false),
        ("-jar opens.jar", true),
        ("--add-opens java.base/java.lang=ALL-UNNAMED -cp classes Main", true),
    ] {
        assert_eq!(same_as_java(&scratch, words, &[""]), format!("{is_open}\n"));
    }
}

#[test]
fn a_built_image_takes_as_many_arguments_as_java_does() {
    let body = "System.out.println(args.length + \" \" + String.join(\"\", args).length() + \" \" + System.getProperty(\"p\"));";
    let scratch = Scratch::with(&[("Main.java", &program("Main", body))]);
    scratch.burin("build Main.java -Dp=kept -o app.img -- old").finish().exits(0);
    scratch.run("app.img --").args(vec!["a b\n".repeat(25_000); 9]).finish().prints("9 900000 kept\n").exits(0);
}

#[test]
fn the_environment_has_only_what_is_named() {
    let body = "System.out.println(new java.util.TreeMap<>(System.getenv()));";
    let scratch = Scratch::with(&[("Main.java", &program("Main", body))]);
    let mut run = scratch.run("Main.java --env A=1 --env 'B=two = 2' --env A=3 --env KEPT --env UNSET");
    run.env("KEPT", "k").env_remove("UNSET").finish().prints("{A=3, B=two = 2, KEPT=k}\n").exits(0);
}

#[test]
fn reaching_for_a_module_that_the_image_lacks_names_the_option() {
    let body = "try { Class.forName(args[0]); System.out.println(\"found\"); } catch (ClassNotFoundException e) {}";
    let scratch = Scratch::with(&[("Main.java", &program("Main", body))]);
    scratch.burin("build Main.java -o lacking.img").finish().exits(0);
    scratch.run("lacking.img -- java.sql.Date").finish().prints("").says("--add-modules java.sql");
    scratch.burin("build Main.java --add-modules java.sql -o having.img").finish().exits(0);
    scratch.run("having.img -- java.sql.Date").finish().prints("found\n").exits(0);
    scratch.run("Main.java --add-modules java.nonsense").finish().refuses("the JDK has no module java.nonsense");
}
