//! Native libraries: the examples, what is refused, and what the host's JVM cannot be the oracle for.

use std::process::Command;

use burin_tests::{Run, Scratch, Target, root, target};

use crate::program;

/// A scratch folder with `Main.java`, whose main method runs `body` after loading `libmain.so`, built from `c`.
fn with_library(natives: &str, body: &str, c: &str, options: &str) -> Scratch {
    let main = program("Main", &format!("System.loadLibrary(\"main\"); {body}")) + &format!("class N {{ {natives} }}");
    let scratch = Scratch::with(&[("Main.java", &main), ("main.c", &format!("#include <jni.h>\n{c}"))]);
    scratch.command(Target::Board.compiler(), &format!("main.c -o libmain.so {options}")).finish().exits(0);
    scratch
}

#[test]
fn the_example_in_c_runs_whole_and_shrunk_with_no_warning() {
    let (scratch, folder) = (Scratch::with(&[]), root().join("examples/jni"));
    scratch.command(Target::Board.compiler(), "-o libchecksum.so").arg(folder.join("checksum.c")).finish().exits(0);
    for options in ["", "--shrink"] {
        let mut build = scratch.burin(&format!("build -o app.img --native libchecksum.so {options}"));
        assert_eq!(build.arg(folder.join("Checksum.java")).finish().exits(0).stderr, "");
        scratch.run("app.img").finish().prints("Fletcher-16 is c8f0, and its high byte 200\n").exits(0);
    }
}

#[test]
fn malloc_collects_before_it_fails_unless_its_thread_must_stay_runnable() {
    let natives = "static native boolean plain(int size);
        @dalvik.annotation.optimization.FastNative static native boolean fast(int size);
        @dalvik.annotation.optimization.CriticalNative static native boolean critical(int size);";
    let body = r#"java.util.List<byte[]> held = new java.util.ArrayList<>();
        try { while (true) held.add(new byte[200_000]); } catch (OutOfMemoryError full) { held.clear(); }
        boolean[] got = {N.critical(20 << 20), N.fast(20 << 20), N.plain(20 << 20), N.plain(200 << 20)};
        System.out.println(java.util.Arrays.toString(got));"#;
    let c = "#include <stdlib.h>
        jboolean Java_N_critical(jint size) { void *volatile block = malloc(size); free(block); return block != 0; }
        jboolean Java_N_fast(JNIEnv *env, jclass n, jint size) { return Java_N_critical(size); }
        jboolean Java_N_plain(JNIEnv *env, jclass n, jint size) { return Java_N_critical(size); }";
    let run = with_library(natives, body, c, "").run("Main.java --native libmain.so --memory 96m").finish();
    run.exits(0).prints("[false, false, true, false]\n");
}

#[test]
fn a_method_that_is_called_often_leaves_the_generic_trampoline() {
    let body = "int sum = 0; for (int i = 0; i < 50_000; i++) sum = N.add(sum, i); System.out.println(sum);";
    let c = "jint Java_N_add(JNIEnv *env, jclass n, jint a, jint b) { return a + b; }";
    let scratch = with_library("static native int add(int a, int b);", body, c, "");
    scratch.burin("build Main.java --native libmain.so -o app.img").finish().exits(0);
    for tier in ["auto", "aot", "nterp"] {
        let run = scratch.run(&format!("app.img --stats --tier {tier}")).finish().prints("1249975000\n");
        assert!(run.stat("native_calls") < 5000, "{tier}");
    }
}

#[test]
fn the_example_in_rust_runs() {
    let (scratch, folder, built) = (Scratch::with(&[]), root().join("examples/jni"), target().join("bare"));
    let mut cargo = scratch.command(Command::new(root().join("tools/bare-cargo")), "build --release --manifest-path");
    cargo.arg(folder.join("primes/Cargo.toml")).env("BURIN_BARE_TARGET_DIR", &built).finish().exits(0);
    let link = "-shared -z notext --gc-sections -u Java_Primes_below -o libprimes.so";
    let mut linker = scratch.command(Command::new("aarch64-linux-gnu-ld"), link);
    linker.arg(built.join("aarch64-unknown-none/release/libprimes.a")).finish().exits(0);
    let finished = scratch.run("--native libprimes.so").arg(folder.join("Primes.java")).finish();
    finished.prints("[2, 3, 5, 7, 11, 13, 17, 19, 23, 29]\n").exits(0);
}

#[test]
fn a_library_that_cannot_be_loaded_is_refused_at_build_time() {
    let imports = "#include <stdio.h>\n#include <unistd.h>\nint f(char *s) { return puts(s) + getpid(); }";
    const PICK: &str = "static int one(void) { return 1; } static void *pick(void) { return one; }";
    for (c, options, message) in [
        (imports, "", "libmain.so: it imports what burin does not provide: getpid, puts"),
        ("__thread int x; int f(void) { return x; }", "", "thread-local"),
        ("int x = 1; int f(void) { return x; }", "-nostdlib -Wl,-N,--no-warn-rwx-segments", "writable and executable"),
        ("char x[1 << 30];", "", "it spans more than 1 GiB"),
        ("int f(void) { return 1; }", "-c", "not a shared library"),
        (&format!("{PICK} int f(void) __attribute__((ifunc(\"pick\")));"), "", "IFUNC"),
        (
            &format!("{PICK} static int f(void) __attribute__((ifunc(\"pick\"))); int g() {{ return f(); }}"),
            "",
            "IFUNC",
        ),
        ("", "-z execstack", "-z noexecstack"),
        ("", "-Wl,--no-as-needed -lresolv", "it needs the library libresolv.so"),
        ("", "-Wl,--audit,libspy.so", "has the tag 0x6ffffefc"),
    ] {
        with_library("", "", c, options)
            .burin("build Main.java --native libmain.so -o a.img")
            .finish()
            .refuses(message);
    }
    let scratch = with_library("", "", "", "");
    let build = |library: &str| scratch.burin(&format!("build Main.java -o a.img --native {library}")).finish();
    let mut library = scratch.read("libmain.so");
    scratch.write("cut.so", &library[..2000]);
    build("cut.so").refuses("cut.so: the library is damaged");
    // The machine, as x86-64.
    library[18] = 62;
    scratch.write("other.so", library);
    build("other.so").refuses("not for AArch64");
    build("main.c").refuses("not an ELF file");
    build("absent.so").refuses("cannot read absent.so");
    build("libmain.so --native ./libmain.so").refuses("that name is taken");
}

#[test]
fn a_library_means_the_same_however_it_is_linked() {
    let c = r#"#include <string.h>
        static int made; static const char *names[] = {"a", "bb", "ccc"}; volatile int pick = 2;
        const char *const *volatile last = &names[2];
        void first(void) { made = 100; }
        __attribute__((constructor)) static void second(void) { made += 20; }
        jint old(void) { return -1; }
        __asm__(".symver old, Java_N_value@OLD");
        jint Java_N_value(void) {
            char copy[8];
            memcpy(copy, names[pick], pick + 2);
            return made + strlen(copy) + (*last - names[2]);
        }"#;
    let scratch =
        with_library("static native int value();", "System.out.println(N.value());", c, "-c -D_FORTIFY_SOURCE=2");
    scratch.write("main.o", scratch.read("libmain.so"));
    scratch.write("versions", "OLD { local: old; }; NEW { global: Java_*; } OLD;");
    // Rust's toolchain has LLVM's linker, which writes more kinds of table than GNU's.
    let library = scratch.command(Command::new("rustc"), "--print target-libdir").finish().exits(0).text();
    let link = |options: &str| {
        let linker = Command::new(std::path::Path::new(library.trim()).join("../bin/rust-lld"));
        let words = format!("-flavor gnu -shared -init first --version-script versions main.o -o libmain.so {options}");
        scratch.command(linker, &words).finish().exits(0);
        scratch.run("Main.java --native libmain.so").finish()
    };
    for options in ["--hash-style=sysv -z now", "--hash-style=gnu -z rel", "--pack-dyn-relocs=relr"] {
        link(options).prints("123\n").exits(0);
    }
    link("--pack-dyn-relocs=android").refuses("its relocations are packed for Android");
}

#[test]
fn a_fortified_copy_that_is_too_long_ends_the_program() {
    let c = "#include <string.h>
        jint Java_N_copy(JNIEnv *env, jclass n, jint size) {
            static char to[4];
            memcpy(to, \"abcdefgh\", size);
            return *(volatile char *) to;
        }";
    let scratch = with_library("static native int copy(int size);", "N.copy(4); N.copy(5);", c, "-D_FORTIFY_SOURCE=2");
    scratch.run("Main.java --native libmain.so").finish().exits(134).says("it would have overrun a buffer");
}

#[test]
fn a_library_may_arrive_while_the_program_runs() {
    let scratch = with_library("", "", "jint Java_Main_seven(JNIEnv *env, jclass class) { return 7; }", "");
    let source = r#"import java.nio.file.*;
        public class Main {
            static native int seven();
            public static void main(String[] args) throws Exception {
                Files.writeString(Path.of("/tmp/libbad.so"), "text");
                try { System.load("/tmp/libbad.so"); } catch (UnsatisfiedLinkError e) { System.out.println(e.getMessage()); }
                System.load(Files.copy(Path.of("/packed"), Path.of("/tmp/copy.so")).toString());
                System.out.println(seven());
            }
        }"#;
    scratch.write("Main.java", source);
    let finished = scratch.run("Main.java --file libmain.so:/packed").finish();
    finished.prints("/tmp/libbad.so: it is not an ELF file\n7\n").exits(0);
}

#[test]
fn c_defines_a_class_from_dex_and_cannot_end_the_vm() {
    let c = r#"jobject Java_N_make(JNIEnv *env, jclass class, jobject loader, jbyteArray dex) {
        JavaVM *vm;
        (*env)->GetJavaVM(env, &vm);
        if ((*vm)->DestroyJavaVM(vm) != JNI_ERR) return NULL;
        jbyte *bytes = (*env)->GetByteArrayElements(env, dex, NULL);
        return (*env)->AllocObject(env, (*env)->DefineClass(env, "p/Late", loader, bytes, (*env)->GetArrayLength(env, dex)));
    }"#;
    let body = r#"byte[] dex = new java.io.FileInputStream("/late.dex").readAllBytes();
        System.out.println(N.make(new ClassLoader() {}, dex));"#;
    let scratch = with_library("static native Object make(ClassLoader loader, byte[] dex);", body, c, "");
    scratch.write("Late.java", "package p; public class Late { public String toString() { return \"late\"; } }");
    scratch.burin("dex Late.java -o late.dex").finish().exits(0);
    scratch.run("Main.java --native libmain.so --file late.dex").finish().prints("late\n").exits(0);
}

#[test]
fn a_mistake_in_c_is_named_with_the_java_frames() {
    let c = r#"#include <stdlib.h>
    #include <string.h>
    void Java_N_fail(JNIEnv *env, jclass class, jint how) {
        jobject text = (*env)->NewStringUTF(env, "a");
        char small[8];
        switch (how) {
            case 0: (*env)->DeleteLocalRef(env, text); (*env)->GetStringLength(env, text); break;
            case 1: (*env)->GetArrayLength(env, text); break;
            case 2: (*env)->CallVoidMethod(env, text, (*env)->GetMethodID(env, class, "<init>", "()V")); break;
            case 3: (*env)->FatalError(env, "on purpose"); break;
            case 4: abort();
            case 5: memset(small, 'x', 4 * how); small[0] = 0; (*env)->NewStringUTF(env, small); break;
            case 6: *(volatile char *)Java_N_fail = 0; break;
        }
    }"#;
    let natives = "static native void fail(int how);
        @dalvik.annotation.optimization.CriticalNative static native void wrong(String text);";
    let body = r#"if (args.length == 0) N.wrong(""); else N.fail(Integer.parseInt(args[0]));"#;
    let scratch = with_library(natives, body, c, "-fstack-protector-all -w");
    scratch.burin("build Main.java --native libmain.so -o a.img").finish().exits(0).says("N.wrong");
    let messages = [
        "has been deleted",
        "expected an array, not an instance of java.lang.String",
        "cannot be called on an instance of java.lang.String",
        "on purpose",
        "it called abort",
        "overran a buffer",
    ];
    for (how, message) in messages.into_iter().enumerate() {
        let finished = scratch.run(&format!("a.img -- {how}")).finish().exits(134).says(message);
        finished.says("\n\tat N.fail(Native Method)\n\tat Main.main(Main.java:1)");
    }
    scratch.run("a.img -- 6").finish().exits(70).says("write to").says("N.fail");
    scratch.run("a.img").finish().exits(1).says("UnsatisfiedLinkError").says("has only primitive types");
}

#[test]
fn strings_and_tables_that_outgrow_ram_are_refused() {
    let c = r#"
        jint Java_N_length(JNIEnv *e, jclass c, jstring s) { return (*e)->GetStringUTFLength(e, s); }
        jint Java_N_utf(JNIEnv *e, jclass c, jstring s) { return (*e)->GetStringUTFChars(e, s, 0) != 0; }
        jint Java_N_chars(JNIEnv *e, jclass c, jstring s) { return (*e)->GetStringChars(e, s, 0) != 0; }
        jint Java_N_locals(JNIEnv *e, jclass c, jstring s) { while ((*e)->NewLocalRef(e, s)); return 0; }
        jint Java_N_globals(JNIEnv *e, jclass c, jstring s) { jint n = 0; while ((*e)->NewGlobalRef(e, s)) n++; return n > 9999; }
    "#;
    let names = ["length", "utf", "chars", "locals", "globals"];
    let natives = names.map(|name| format!("static native int {name}(String s);")).concat();
    let calls = names.map(|name| {
        format!(
            r#"try {{ System.out.println(N.{name}(s)); }} catch (OutOfMemoryError e) {{ System.out.println("full"); }}"#
        )
    });
    let scratch =
        with_library(&natives, &format!(r#"String s = "\u00e9".repeat(20_000_000); {}"#, calls.concat()), c, "");
    scratch.burin("build Main.java --native libmain.so -o app.img").finish().exits(0);
    let run = scratch.run(&format!("app.img {}", crate::memory_with_spare(&scratch, 36))).finish();
    run.exits(0).prints("40000000\nfull\nfull\nfull\n1\n");
}
