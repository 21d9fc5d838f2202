//! `--shrink`: small images that do what whole ones do, and a clear error where they cannot.
//!
//! The programs under `java/` that have a `keep:` header run shrunk too.

use std::process::Command;

use burin_tests::{Run, Scratch, root};

use crate::program;

/// Checks that the sources in `src` print shrunk what they print on the host JVM, and returns that.
fn agrees(scratch: &Scratch, options: &str) -> String {
    scratch.jdk("javac", "-g -d classes src/Main.java -sourcepath src");
    let expected = scratch.jdk("java", "-cp classes:src Main").text();
    scratch.run(&format!("--shrink src {options}")).finish().prints(&expected).exits(0);
    expected
}

#[test]
fn hello_world_is_small_and_boots_in_32_mb() {
    let scratch = Scratch::with(&[]);
    for name in ["app.img", "again.img"] {
        scratch.burin("build --shrink -o").arg(name).arg(root().join("examples/Hello.java")).finish().exits(0);
    }
    let image = scratch.read("app.img");
    assert!(image.len() <= 3_000_000, "the image has {} bytes", image.len());
    assert!(image == scratch.read("again.img"), "two builds differ");

    let qemu = Command::new(burin_qemu::Machine::default().qemu_path());
    let mut boot = scratch.command(qemu, "-M virt -cpu cortex-a72 -m 32 -nographic -nic none -kernel app.img");
    assert_eq!(boot.finish().exits(0).text().trim_end(), "Hello from bare metal!");
    for options in ["--tier switch", "--tier nterp", "--gc-stress"] {
        scratch.run(&format!("app.img {options}")).finish().prints("Hello from bare metal!\n").exits(0);
    }
}

#[test]
fn stack_traces_are_exact() {
    let body = r#"
        for (Runnable failure : java.util.List.<Runnable>of(
                () -> new java.util.ArrayList<String>().get(3),
                () -> java.util.List.of("1", "x").forEach(Integer::parseInt),
                () -> { throw new IllegalStateException("outer", new Error("inner")); })) {
            try {
                failure.run();
            } catch (RuntimeException e) {
                e.printStackTrace(System.out);
            }
        }"#;
    let printed = agrees(&Scratch::with(&[("src/Main.java", &program("Main", body))]), "");
    assert!(printed.contains("at java.base/java.util.ArrayList.get(ArrayList.java:"), "{printed}");
}

#[test]
fn streams_and_readers_do_not_bring_in_the_locales() {
    let body = r#"
        var reader = new java.io.BufferedReader(new java.io.InputStreamReader(new java.io.ByteArrayInputStream(new byte[] {65})));
        System.out.println(java.util.stream.Stream.of(reader.readLine(), "b").map(String::length).sorted().toList());
        try {
            Character.toChars(-0xabc);
        } catch (IllegalArgumentException e) {
            System.out.println(e.getMessage());
        }"#;
    let scratch = Scratch::with(&[("src/Main.java", &program("Main", body))]);
    assert!(agrees(&scratch, "").contains("0xFFFFF544"));
    scratch.burin("build --shrink classes -o app.img").finish().exits(0);
    assert!(scratch.read("app.img").len() < 6_000_000, "the image has {} bytes", scratch.read("app.img").len());
}

#[test]
fn what_is_found_by_a_constant_name_stays() {
    let body = r#"
        java.util.ServiceLoader.load(Runnable.class).forEach(Runnable::run);
        Object plugin = Class.forName("Plugin").getConstructor().newInstance();
        System.out.println(plugin.getClass().getMethod("answer").invoke(plugin));
        System.out.println(java.util.EnumSet.allOf(java.time.DayOfWeek.class) + " " + Enum.valueOf(Mood.class, "GLAD"));
        System.out.println("\u20ac".getBytes("windows-1252")[0]);
        try {
            Class.forName("Never" + args.length);
        } catch (ClassNotFoundException e) {
            System.out.println(e);
        }"#;
    let scratch = Scratch::with(&[
        ("src/Main.java", &program("Main", body)),
        ("src/Mood.java", "enum Mood { SAD, GLAD }"),
        ("src/Plugin.java", "public class Plugin { public int answer() { return 42; } }"),
        ("src/Job.java", "public class Job implements Runnable { public void run() { System.out.println(\"job\"); } }"),
        ("src/META-INF/services/java.lang.Runnable", "# a comment\nJob\n"),
    ]);
    scratch.jdk("javac", "-d classes src/Job.java src/Plugin.java");
    assert!(agrees(&scratch, "").starts_with("job\n42\n"));
}

/// Calls the methods that its input names, which no analysis can know.
fn caller() -> Scratch {
    let body = r#"
        new p.Used().run();
        for (String line : new String(System.in.readAllBytes()).split("\n")) {
            try {
                String[] names = line.split(" ");
                System.out.println(Class.forName(names[0]).getMethod(names[1]).invoke(null));
            } catch (java.lang.reflect.InvocationTargetException e) {
                System.out.println(e.getCause());
            } catch (Error e) {
                System.out.println(e);
            }
        }"#;
    let used = "package p; public class Used { public void run() {} public static int spare() { return 1; } }";
    let unused = "package p; public class Unused { public static int value() { return 2; } }";
    Scratch::with(&[("Main.java", &program("Main", body)), ("p/Used.java", used), ("p/Unused.java", unused)])
}

const CALLS: &[u8] = b"p.Used spare\np.Unused value\njava.util.concurrent.Phaser none\n";

#[test]
fn reaching_what_was_dropped_names_it_and_the_cure() {
    caller().run("--shrink Main.java p").finish_with(CALLS).exits(0).prints(
        "burin.vm.DroppedError: --shrink dropped the method int p.Used.spare(); build with --keep 'p.Used.spare'\n\
         burin.vm.DroppedError: --shrink dropped the class p.Unused; build with --keep 'p.Unused'\n\
         burin.vm.DroppedError: --shrink dropped the class java.util.concurrent.Phaser; \
         build with --keep 'java.util.concurrent.Phaser'\n",
    );
}

#[test]
fn keep_takes_members_classes_and_patterns() {
    let (scratch, calls) = (caller(), b"p.Used spare\np.Unused value\n");
    for keep in ["--keep p.Used.spare --keep p.Unused", "--keep p.**"] {
        scratch.run(&format!("--shrink Main.java p {keep}")).finish_with(calls).prints("1\n2\n").exits(0);
    }
}

#[test]
fn a_property_that_needs_dropped_code_says_so_unless_the_build_had_it() {
    let scratch = Scratch::with(&[("Main.java", &program("Main", r#"System.out.print("\u00e9");"#))]);
    scratch.burin("build --shrink Main.java -o app.img").finish().exits(0);
    scratch.run("app.img -Duser.name=x").finish().prints("\u{e9}").exits(0);
    scratch.run("app.img -Dfile.encoding=ISO-8859-1").finish().says("--keep 'burin.vm.SystemProperties.apply'");
    scratch.run("--shrink Main.java -Dfile.encoding=ISO-8859-1").finish().prints([0xe9]).exits(0);
}

#[test]
fn bad_options_are_refused() {
    let scratch = Scratch::with(&[("Main.java", &program("Main", ""))]);
    scratch.run("Main.java --shrink --keep Mian").finish().refuses("--keep 'Mian' matches no class");
    scratch.run("Main.java --shrink --keep a..b").finish().says("expected a name such as").exits(2);
    scratch.run("Main.java --keep Main").finish().says("--shrink").exits(2);
    scratch.burin("build Main.java -o app.img").finish().exits(0);
    scratch.run("app.img --shrink").finish().refuses("--shrink takes effect in a build");
}
