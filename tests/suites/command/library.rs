//! What the class library gets from the command line, and what it refuses.

use burin_tests::{Run, Scratch};

use crate::program;

#[test]
fn resources_and_services_come_from_every_input_in_order() {
    let body = r#"
        for (var url : java.util.Collections.list(ClassLoader.getSystemResources("a b+%41?.txt"))) {
            var again = new java.net.URL(url.toString());
            System.out.println(new String(again.openStream().readAllBytes()) + again.openConnection().getContentLength());
        }
        System.out.println(Main.class.getResource("absent"));
        java.util.ServiceLoader.load(Runnable.class).forEach(Runnable::run);"#;
    let scratch = Scratch::with(&[
        ("one/Main.java", &program("Main", body)),
        ("one/a b+%41?.txt", "first"),
        ("two/a b+%41?.txt", "second"),
        ("two/Job.java", "public class Job implements Runnable { public void run() { System.out.println(\"job\"); } }"),
        ("two/META-INF/services/java.lang.Runnable", "Job\n"),
    ]);
    scratch.run("one two").finish().prints("first5\nsecond6\nnull\njob\n").exits(0);
}

#[test]
fn a_file_in_the_image_can_be_changed() {
    let body = r#"
        var path = java.nio.file.Path.of("data/note.txt");
        var copy = java.nio.file.Files.copy(path, path.resolveSibling("copy"));
        java.nio.file.Files.writeString(path, " new", java.nio.file.StandardOpenOption.APPEND);
        System.out.println(java.nio.file.Files.readString(path.toRealPath()) + ", " + java.nio.file.Files.readString(copy));"#;
    let scratch = Scratch::with(&[("Main.java", &program("Main", body)), ("note.txt", "old")]);
    scratch.run("Main.java --file note.txt:/home/data/note.txt -Duser.dir=/home").finish().prints("old new, old\n");
    scratch.run("Main.java --file note.txt:/tmp").finish().refuses("cannot put /tmp in the image: that name is taken");
}

#[test]
fn what_a_board_lacks_is_named() {
    let body = r#"
        for (java.util.concurrent.Callable<?> attempt : java.util.List.<java.util.concurrent.Callable<?>>of(
                java.nio.file.FileSystems.getDefault()::getUserPrincipalLookupService,
                new ProcessBuilder("true")::start)) {
            try {
                attempt.call();
            } catch (UnsupportedOperationException | java.io.IOException e) {
                System.out.println(e.getMessage().replaceAll(".*burin does not support ", ""));
            }
        }"#;
    let scratch = Scratch::with(&[("Main.java", &program("Main", body))]);
    let finished = scratch.run("Main.java -Dsun.io.useCanonCaches=true").finish();
    finished
        .prints("users and groups\nstarting processes\n")
        .says("the class library read sun.io.useCanonCaches before -D could set it");
}
