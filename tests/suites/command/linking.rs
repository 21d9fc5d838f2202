//! Linking that one compilation cannot set up: changed libraries, unsafe DEX, and classes that arrive at run time.

use std::fs;
use std::process::Command;

use burin_tests::{Run, Scratch, root};

use crate::program;

const ORPHAN: &str = ".class public LOrphan;\n.super LAbsent;\n";

/// A folder with these files of `tests/linking/FOLDER`.
fn fixture(folder: &str, names: &[&str]) -> Scratch {
    let scratch = Scratch::with(&[]);
    for name in names {
        scratch.write(name, fs::read(root().join("tests/linking").join(folder).join(name)).unwrap());
    }
    scratch
}

/// Builds an image from `words`, and checks it on each tier.
fn prints_on_each_tier(scratch: &Scratch, words: &str, expected: &str) {
    scratch.burin(&format!("build -o app.img {words}")).finish().exits(0);
    for mode in ["--tier aot", "--tier nterp", "--tier switch"] {
        scratch.run(&format!("{mode} app.img")).finish().prints(expected).exits(0);
    }
}

#[test]
fn a_changed_library_fails_where_the_jvm_does() {
    let scratch = fixture("versions", &["Main.java", "old/Lib.java", "new/Lib.java"]);
    scratch.jdk("javac", "-d classes Main.java old/Lib.java");
    scratch.jdk("javac", "-d classes new/Lib.java");
    fs::remove_file(scratch.path("classes/lib/Lib$Removed.class")).unwrap();
    let expected = scratch.jdk("java", "-cp classes Main").text();
    prints_on_each_tier(&scratch, "classes --main Main", &expected);
}

#[test]
fn unsafe_code_never_runs() {
    let forger = r#"
        .class public LForger;
        .super Ljava/lang/Object;
        .method static constructor <clinit>()V
            .registers 1
            const v0, 3
            invoke-static {v0}, Ljava/lang/System;->exit(I)V
            return-void
        .end method
        .method public static forge()Ljava/lang/String;
            .registers 1
            const v0, 0x1234
            return-object v0
        .end method
    "#;
    let body = r#"
        var fresh = new dalvik.system.PathClassLoader("/forger.dex", null);
        for (ClassLoader loader : new ClassLoader[] {Main.class.getClassLoader(), fresh, fresh}) {
            Class<?> forger = loader.loadClass("Forger");
            try {
                Class.forName("Forger", true, loader);
            } catch (VerifyError e) {
                System.out.println(e.getMessage().contains("Forger.forge()"));
            }
        }
    "#;
    let scratch = Scratch::with(&[("Forger.smali", forger), ("Main.java", &program("Main", body))]);
    scratch.command(Command::new("smali"), "assemble Forger.smali -o forger.dex").finish().exits(0);
    prints_on_each_tier(&scratch, "Main.java forger.dex --file forger.dex:/forger.dex", "true\ntrue\ntrue\n");
}

#[test]
fn dex_from_another_tool_gets_arts_answers() {
    let heir = r#"
        .class public LHeir;
        .super Ljava/util/ArrayList;
        .method public constructor <init>()V
            .registers 1
            invoke-direct {p0}, Ljava/util/ArrayList;-><init>()V
            return-void
        .end method
        .method public toString()Ljava/lang/String;
            .registers 1
            invoke-super {p0}, LHeir;->toString()Ljava/lang/String;
            move-result-object p0
            return-object p0
        .end method
        .method public static guarded()V
            .registers 1
            :start
            const v0, 0
            throw v0
            :end
            .catch LAbsent; {:start .. :end} :wrong
            .catchall {:start .. :end} :right
            :wrong
            throw v0
            :right
            return-void
        .end method
        .method public native optional(LAbsent;)V
        .end method
    "#;
    let body = r#"
        Class<?> heir = Class.forName("Heir");
        System.out.println(heir.getMethod("toString").invoke(heir.getConstructor().newInstance()));
        heir.getMethod("guarded").invoke(null);
        try {
            Class.forName("Orphan");
        } catch (ClassNotFoundException e) {
            System.out.println(e.getMessage() + " " + e.getCause().getMessage());
        }
    "#;
    let scratch =
        Scratch::with(&[("Heir.smali", heir), ("Orphan.smali", ORPHAN), ("Main.java", &program("Main", body))]);
    scratch.command(Command::new("smali"), "assemble Heir.smali Orphan.smali -o art.dex").finish().exits(0);
    prints_on_each_tier(&scratch, "Main.java art.dex", "[]\nOrphan Absent\n");
}

#[test]
fn dex_from_another_tool_may_make_arrays_of_a_class_that_cannot_be_linked() {
    let maker = r#"
        .class public LMaker;
        .super Ljava/lang/Object;
        .method public static make()[Ljava/lang/Object;
            .registers 4
            const v0, 2
            new-array v1, v0, [LRebel;
            new-array v2, v0, [[LRebel;
            new-array v3, v0, [LOrphan;
            filled-new-array {v1, v2, v3}, [Ljava/lang/Object;
            move-result-object v0
            return-object v0
        .end method
        .method public static element()V
            .registers 1
            const-class v0, LRebel;
            return-void
        .end method
        .method public static absent()V
            .registers 1
            const-class v0, [LAbsent;
            return-void
        .end method
    "#;
    let body = r#"
        Class<?> maker = Class.forName("Maker");
        Object[] arrays = (Object[]) maker.getMethod("make").invoke(null);
        for (Object array : arrays) {
            System.out.println(array.getClass().getTypeName() + " " + ((Object[]) array).length);
        }
        System.out.println(arrays[1].getClass().getComponentType() == arrays[0].getClass());
        Class<?> rebel = arrays[0].getClass().getComponentType();
        System.out.println(rebel.toGenericString() + " " + rebel.getSimpleName() + " " + rebel.getAnnotations().length
            + rebel.getDeclaredMethods().length + rebel.getDeclaredFields().length + rebel.getConstructors().length);
        for (java.util.concurrent.Callable<?> use : java.util.List.<java.util.concurrent.Callable<?>>of(
                () -> ((Object[]) arrays[0])[0] = "text",
                () -> java.lang.invoke.MethodHandles.lookup().ensureInitialized(rebel),
                () -> Class.forName("Rebel"),
                () -> maker.getMethod("element").invoke(null),
                () -> maker.getMethod("absent").invoke(null))) {
            try {
                use.call();
            } catch (java.lang.reflect.InvocationTargetException e) {
                System.out.println(e.getCause().getClass().getSimpleName());
            } catch (ArrayStoreException | LinkageError e) {
                System.out.println(e.getClass().getSimpleName());
            }
        }
    "#;
    let scratch = Scratch::with(&[
        ("Maker.smali", maker),
        ("Rebel.smali", ".class public LRebel;\n.super Ljava/lang/String;\n"),
        ("Orphan.smali", ORPHAN),
        ("Main.java", &program("Main", body)),
    ]);
    let words = "assemble Maker.smali Rebel.smali Orphan.smali -o art.dex";
    scratch.command(Command::new("smali"), words).finish().exits(0);
    let expected = "Rebel[] 2\nRebel[][] 2\nOrphan[] 2\ntrue\npublic abstract final class Rebel Rebel 0000\n\
        ArrayStoreException\nNoClassDefFoundError\nIncompatibleClassChangeError\nIncompatibleClassChangeError\n\
        NoClassDefFoundError\n";
    prints_on_each_tier(&scratch, "Main.java art.dex", expected);
}

/// `classes` holds the host, and `all` and `all.dex` hold the plugin too.
fn with_plugin() -> Scratch {
    let scratch = fixture("loaders", &["Host.java", "Android.java", "plugin/Plugin.java"]);
    scratch.jdk("javac", "-d classes Host.java");
    scratch.jdk("javac", "-d all Host.java plugin/Plugin.java");
    scratch.burin("dex all -o all.dex").finish().exits(0);
    scratch
}

#[test]
fn loaders_keep_their_classes_apart() {
    let scratch = with_plugin();
    let expected = scratch.jdk("java", "-cp classes Host").text();
    prints_on_each_tier(&scratch, "classes --main Host --file all.dex:/all.dex -Ddex=/all.dex", &expected);
}

#[test]
fn androids_loaders_read_files_archives_and_buffers() {
    let scratch = with_plugin();
    scratch.burin("dex classes -o classes.dex").finish().exits(0);
    scratch.write("classes2.dex", scratch.read("all.dex"));
    scratch.write("note.txt", "a resource");
    scratch.jdk("jar", "cfM all.apk classes.dex classes2.dex note.txt");
    let files = "--file all.dex:/all.dex --file all.apk:/all.apk --file all/Plugin.class:/Plugin.class";
    let expected = "plugin 1 api\nplugin 1 api\na resource\nplugin 1 api\n\
                    not found, with 2 reasons\nnot found, with 1 reasons\ntrue true null\ntrue\n";
    prints_on_each_tier(&scratch, &format!("Android.java classes {files}"), expected);
}

#[test]
fn a_package_has_the_version_of_its_own_jar() {
    let body = r#"
        for (Package found : new Package[] {a.A.class.getPackage(), b.B.class.getPackage(), c.C.class.getPackage()}) {
            System.out.println(found + " " + found.getImplementationVersion());
        }
    "#;
    let scratch = Scratch::with(&[
        ("Main.java", &program("Main", body)),
        ("A.java", "package a; public class A {}"),
        ("B.java", "package b; public class B {}"),
        ("C.java", "package c; public class C {}"),
        ("a.txt", "Implementation-Version: 1\n"),
        ("b.txt", "Implementation-Version: 2\nSpecification-Title: two\n\nName: c/\nImplementation-Version: 3\n"),
    ]);
    scratch.jdk("javac", "-d . Main.java A.java B.java C.java");
    scratch.jdk("jar", "cfm a.jar a.txt a Main.class");
    scratch.jdk("jar", "cfm b.jar b.txt b c");
    let expected = scratch.jdk("java", "-cp a.jar:b.jar Main").text();
    scratch.run("a.jar b.jar --main Main").finish().prints(expected).exits(0);
}

#[test]
fn call_sites_and_handle_constants_link_once() {
    let scratch = fixture("dynamic", &["Main.java", "Sites.smali", "Stranger.smali"]);
    let assemble = "assemble --api 28 Sites.smali Stranger.smali -o sites.dex";
    scratch.command(Command::new("smali"), assemble).finish().exits(0);
    prints_on_each_tier(&scratch, "Main.java sites.dex", include_str!("../../linking/dynamic/expected.txt"));
}
