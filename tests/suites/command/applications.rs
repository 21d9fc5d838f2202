//! Frameworks that define classes or search the class path, from Debian's jars and with `java`'s own command line.

use burin_tests::{Run, Scratch, root};

use crate::{program, same_as_java};

const CLOJURE: &str = "clojure spec.alpha core.specs.alpha";

/// The class path of `jars`, which are named without their folder and extension.
fn class_path(jars: &str) -> String {
    jars.split_whitespace()
        .map(|jar| format!(":/usr/share/java/{jar}.jar"))
        .fold("classes".into(), |all, jar| all + &jar)
}

/// Compiles `source`, runs it with `words` on both JVMs, and returns what it prints.
fn run(source: &str, jars: &str, words: &str) -> String {
    run_in(&Scratch::with(&[]), source, jars, words)
}

fn run_in(scratch: &Scratch, source: &str, jars: &str, words: &str) -> String {
    let path = class_path(jars);
    let file = source.rsplit('/').next().unwrap();
    scratch.write(file, std::fs::read(root().join("tests/suites/command/applications").join(source)).unwrap());
    scratch.jdk("javac", &format!("-proc:none -d classes -cp {path} {file}"));
    same_as_java(scratch, &format!("-cp {path} {words}"), &[""])
}

#[test]
fn clojure_evaluates_forms() {
    assert!(run("Evaluate.java", CLOJURE, "Evaluate").contains("by proxy"));
}

#[test]
fn rhino_compiles_scripts() {
    assert!(run("Scripts.java", "js", "Scripts").contains("org.mozilla.javascript.gen."));
}

#[test]
fn mockito_mocks_and_spies() {
    assert!(run("Mocks.java", "mockito-core byte-buddy byte-buddy-agent objenesis", "Mocks").starts_with("3 4 null"));
}

#[test]
fn junit_finds_the_tests_of_a_package() {
    let jars = "junit-jupiter-api junit-jupiter-engine junit-platform-commons junit-platform-engine \
                junit-platform-launcher opentest4j apiguardian-api";
    assert!(run("junit/shop/Launch.java", jars, "shop.Launch").starts_with("1 passed, 1 skipped"));
}

#[test]
fn spring_scans_for_components() {
    let jars = "spring3-context spring3-beans spring3-core spring3-aop spring3-expression commons-logging";
    assert_eq!(run("spring/shop/Wire.java", jars, "shop.Wire"), "three apples\n");
}

#[test]
fn guice_intercepts_a_method() {
    let words = "--add-opens java.base/java.lang=ALL-UNNAMED Inject";
    assert_eq!(run("Inject.java", "guice guava aopalliance atinject-jsr330-api", words), "<hello>\n");
}

#[test]
fn log4j_logs_with_no_error() {
    let settings = "rootLogger = info, out\nappender.0.type = Console\nappender.0.name = out\n\
                    appender.0.layout.type = PatternLayout\nappender.0.layout.pattern = %p %c.%M: %m%n\n";
    let scratch = Scratch::with(&[("classes/log4j2.properties", settings)]);
    assert_eq!(run_in(&scratch, "Log.java", "log4j-api log4j-core", "Log"), "WARN Log.main: 2 of three\ntrue\n");
}

#[test]
fn preferences_are_kept_in_files() {
    let body = r#"System.setProperty("java.util.prefs.userRoot", java.nio.file.Files.createTempDirectory("p").toString());
        var node = java.util.prefs.Preferences.userRoot().node("shop");
        node.putInt("size", 7);
        node.flush();
        var file = java.nio.file.Path.of(System.getProperty("java.util.prefs.userRoot"), ".java/.userPrefs/shop/prefs.xml");
        System.out.println(node.getInt("size", 0) + " " + java.nio.file.Files.readString(file).contains("size"));"#;
    Scratch::with(&[("Main.java", &program("Main", body))]).run("Main.java").finish().prints("7 true\n").exits(0);
}

#[test]
fn the_system_compiler_compiles_a_class_that_then_runs() {
    assert_eq!(run("Compile.java", "", "Compile"), "0\nSum[] 485\n");
}

#[test]
fn the_jdks_own_modules_define_classes_and_provide_services() {
    assert!(run("Platform.java", "", "Platform").contains("<b>x</b>"));
}

#[test]
fn the_clojure_prompt_answers_what_is_typed() {
    let mut run = Scratch::with(&[]).run("-cp /usr/share/java/clojure.jar examples/ClojurePrompt.java");
    let finished = run.current_dir(root()).finish_with(b"(defn twice [x]\n(* 2 x))\n(twice 21)\n");
    finished.prints("user=> #'user/twice\nuser=> 42\nuser=> \n").exits(0);
}
