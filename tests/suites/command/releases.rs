//! What the command does differently for each JDK. The programs under `java/` compare the libraries.

use burin_tests::{Run, Scratch, jdk};

use crate::program;

#[test]
fn a_multi_release_jar_is_read_for_the_jdk_in_use() {
    let version = |number: u32| program("A", &format!("System.out.println({number});"));
    let scratch = Scratch::with(&[("17/A.java", &version(17)), ("21/A.java", &version(21))]);
    scratch.write("jar/META-INF/MANIFEST.MF", "Multi-Release: true\n");
    scratch.jdk("javac", "-d jar 17/A.java");
    scratch.jdk("javac", "-d jar/META-INF/versions/21 21/A.java");
    scratch.jdk("jar", "cfM a.jar -C jar .");
    for (release, printed) in [(17, "17\n"), (25, "21\n")] {
        scratch.run("a.jar").env("JAVA_HOME", jdk(release).home()).finish().exits(0).prints(printed);
    }
}

#[test]
fn only_jdk_25_starts_an_instance_main_method() {
    let source = "interface Greets { default void main(String[] words) { System.out.println(words[0]); } }
        class A implements Greets { void main() {} }";
    let scratch = Scratch::with(&[("A.java", source)]);
    let run = |release| scratch.run("A.java --main A -- hi").env("JAVA_HOME", jdk(release).home()).finish();
    run(25).exits(0).prints("hi\n");
    run(21).refuses("A has no public static void main(String[])");
}

#[test]
fn properties_given_at_boot_reach_each_library() {
    let body = r#"
        var format = java.util.Locale.getDefault(java.util.Locale.Category.FORMAT);
        System.out.println(java.util.Locale.getDefault() + " " + format + " " + java.nio.charset.Charset.defaultCharset());
        System.out.println(System.getProperty("java.vm.specification.version") + " é");"#;
    let scratch = Scratch::with(&[("A.java", &program("A", body))]);
    scratch.jdk("javac", "A.java");
    let options = "-Duser.language=de -Duser.region=CH_x -Duser.language.format=fr -Dfile.encoding=ISO-8859-1";
    for jdk in [21, 25].map(jdk) {
        let options = format!("{options} -Dstdout.encoding=US-ASCII");
        let expected = scratch.command(burin_tests::tool_of(&jdk, "java"), &format!("{options} A")).finish().exits(0);
        scratch.burin("build A.class -o a.img").env("JAVA_HOME", jdk.home()).finish().exits(0);
        scratch.run(&format!("a.img {options}")).finish().exits(0).prints(expected.stdout);
    }
}
