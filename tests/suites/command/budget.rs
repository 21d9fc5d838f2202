//! The heap, stacks, metadata, the JIT and `malloc` share one budget of RAM, and garbage in one does not starve
//! another.

use burin_tests::{Run, Scratch};

use crate::{built, memory_with_spare, program};

fn scratch() -> Scratch {
    built(include_str!("budget/Main.java"))
}

#[test]
fn what_one_user_of_ram_drops_serves_any_other() {
    let scratch = scratch();
    let run = scratch.run(&format!("app.img {} -- share", memory_with_spare(&scratch, 40))).finish().exits(0);
    run.prints(
        "threads after garbage: 100\n\
         forgotten deflaters: 600\n\
         heap after deflaters: whole\n\
         heap after small buffers: whole\n\
         heap after threads: whole\n\
         deflater with RAM full: no RAM is left outside the Java heap\n\
         deflater afterwards: made\n",
    );
}

#[test]
fn a_heap_that_is_all_but_full_throws_rather_than_collect_for_ever() {
    let body = r#"
        Object[] list = new Object[2];
        try { while (true) list = new Object[] {list, null}; } catch (OutOfMemoryError full) { }
        try { while (true) list = new Object[] {list, null}; } catch (OutOfMemoryError fuller) { }
        for (int i = 0; i < 1000; i++) list = (Object[]) list[0];
        int made = 0;
        try { for (; made < 100_000; made++) list[1] = new byte[40]; } catch (OutOfMemoryError full) { }
        list = new Object[2];
        for (int i = 0; i < 100_000; i++) list[1] = new byte[40];
        System.out.println(made == 0 ? "no use of what was freed" : made < 10_000 ? "gave up" : "crept on");"#;
    let run = built(&program("Main", body)).run("app.img --heap 4m --stats").finish().exits(0).prints("gave up\n");
    assert!(run.stat("full_collections") < 50);
}

#[test]
fn a_stack_waits_for_a_collection_before_it_gives_up() {
    let scratch = scratch();
    let memory = memory_with_spare(&scratch, 40);
    for tier in ["aot", "nterp", "switch"] {
        let run = scratch.run(&format!("app.img {memory} --tier {tier} -- deepen")).finish();
        run.exits(0).prints("live: out of memory\ndead: overflow\n");
    }
}

#[test]
fn the_jit_keeps_its_memory_while_the_heap_fills() {
    let branch =
        |n| format!("if ((s & {n}) != 0) {{ t += a[s & 15] / (u | 1); s = s * 31 + t; }} else u ^= a[{n} & 15]++;");
    let branches: String = (1..150).map(branch).collect();
    let method = |n| format!("static int m{n}(int s, int[] a) {{ int t = {n}, u = 2; {branches} return s + t + u; }}");
    let calls: String = (0..4).map(|n| format!("sink = Long.m{n}(i, a);")).collect();
    // The first method is compiled in peace, which shows that the JIT can work on this machine at all.
    let body = format!(
        "for (int i = 0; i < 5000; i++) Long.m0(i, new int[16]);
        Thread worker = new Thread(() -> {{ int[] a = new int[16]; int sink; for (int i = 0; ; i++) {{ {calls} }} }});
        worker.setDaemon(true);
        worker.start();
        for (int round = 0; round < 20; round++) {{
            java.util.List<byte[]> held = new java.util.ArrayList<>();
            Thread.sleep(40);
            while (held.size() < Runtime.getRuntime().maxMemory() * 0.8 / 500_000) held.add(new byte[500_000]);
            Thread.sleep(40);
            held.clear();
            System.gc();
        }}
        System.out.println(\"survived\");"
    );
    let scratch =
        built(&format!("{} class Long {{ {} }}", program("Main", &body), (0..4).map(method).collect::<String>()));
    let words = format!(
        "app.img {} --cpus 2 --tier jit --jit-threshold 200 --jit-wait --stats",
        memory_with_spare(&scratch, 32)
    );
    assert!(scratch.run(&words).finish().exits(0).prints("survived\n").stat("jit_compilations") > 0);
}

#[test]
fn the_jit_knows_every_subclass_after_it_has_dropped_its_caches() {
    let source = r#"public class Main {
        public static class Base { public int value() { return 1; } }
        static int first(Base base, int n) { int last = 0; while (n-- > 0) last = base.value(); return last; }
        static int second(Base base, int n) { return n == 0 ? base.value() : Math.min(second(base, n - 1), 9); }
        public static void main(String[] args) throws Exception {
            var loader = new dalvik.system.PathClassLoader("/late.dex", Main.class.getClassLoader());
            Base late = (Base) loader.loadClass("Late").getConstructor().newInstance(), base = new Base();
            first(base, 1000);
            byte[] ballast = new byte[60 << 20];
            try { java.nio.ByteBuffer.allocateDirect(110 << 20); } catch (OutOfMemoryError full) { System.out.print("short "); }
            java.lang.ref.Reference.reachabilityFence(ballast);
            Thread.sleep(500);
            for (int i = 0; i < 20; i++) second(base, 20);
            System.out.println(first(late, 1) + " " + second(late, 1));
        }
    }"#;
    let late = "public class Late extends Main.Base { public int value() { return 2; } }";
    let scratch = Scratch::with(&[("Main.java", source), ("Late.java", late)]);
    scratch.burin("api -o api.jar").finish().exits(0);
    scratch.jdk("javac", "-cp api.jar Main.java Late.java");
    scratch.burin("dex Late.class -o late.dex").finish().exits(0);
    let words = "Main.java --file late.dex --memory 192m --tier jit --jit-threshold 100 --jit-wait";
    scratch.run(words).finish().exits(0).prints("short 2 2\n");
}

/// The program uses each kind of memory, and repeats any step that throws `OutOfMemoryError`.
#[test]
fn any_request_for_ram_may_fail() {
    const LINE: &str = "--tier=jit --jit-threshold=200 --jit-wait -- recover";
    let scratch = scratch();
    let boot = |first: u64, count: u64| {
        scratch.boot("app.img", 192, &format!("--refuse-memory={first}..{} {LINE}", first + count))
    };
    let undisturbed = boot(1 << 40, 1).exits(0).prints("recovered\n").stderr;
    let requests = undisturbed.split_once("the program made ").and_then(|(_, rest)| rest.split(' ').next());
    let requests: u64 = requests.unwrap().parse().unwrap();
    let mut has_started = false;
    // One refusal is mostly mended by a collection. A long run of them reaches the program.
    for (first, count) in (0..requests).flat_map(|first| [(first, 1), (first, 40)]) {
        let run = boot(first, count);
        // The first few requests are for the heap itself, without which there is no program.
        if !has_started && run.status == Some(2) {
            run.says("too little");
        } else {
            has_started = true;
            run.exits(0).prints("recovered\n");
        }
    }
    assert!(has_started && requests > 10, "{requests}");
    scratch.boot("app.img", 192, "--refuse-memory=3").refuses("is a range such as 10..12, and not 3");
}
