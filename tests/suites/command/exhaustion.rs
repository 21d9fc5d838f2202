//! The runtime's own memory cannot be refused to it, so no program may make it take more than the machine has.

use burin_tests::Run;

use crate::{built, memory_with_spare, program};

#[test]
fn huge_arguments_get_exceptions_when_ram_is_full() {
    let scratch = built(include_str!("exhaustion/Main.java"));
    let memory = memory_with_spare(&scratch, 160);
    scratch.run(&format!("app.img {memory}")).finish().exits(0).prints(
        "class name: ClassNotFoundException\n\
         class name for the boot loader: ClassNotFoundException\n\
         library name: IllegalArgumentException\n\
         initialiser: ExceptionInInitializerError\n\
         initialiser again: NoClassDefFoundError\n\
         loader name: ClassCastException\n\
         dimensions: IllegalArgumentException\n\
         question: OutOfMemoryError\n\
         stack walk: OutOfMemoryError\n\
         interning: OutOfMemoryError\n",
    );
}

#[test]
fn endless_recursion_with_large_frames_only_overflows_the_stack() {
    let method = |count: usize| {
        let variables: String = (0..count).map(|index| format!("long v{index} = n + {index}; ")).collect();
        format!(
            "static long with{count}(long n) {{ {variables} return n == 3 ? v{} : with{count}(n + 1); }}",
            count - 1
        )
    };
    let counts = [10, 100, 400, 1500, 5000];
    let calls = counts.map(|count| {
        format!(
            r#"System.out.print(Frames.with{count}(0));
            try {{ Frames.with{count}(4); }} catch (StackOverflowError e) {{ System.out.println(" overflow"); }}"#
        )
    });
    let source = format!("{} class Frames {{ {} }}", program("Main", &calls.concat()), counts.map(method).concat());
    let scratch = built(&source);
    let memory = memory_with_spare(&scratch, 64);
    let expected = counts.map(|count| format!("{} overflow\n", count + 2)).concat();
    for tier in ["nterp", "switch"] {
        scratch.run(&format!("app.img {memory} --tier {tier}")).finish().exits(0).prints(&expected);
    }
}

#[test]
fn direct_buffers_share_ram_with_the_heap() {
    let body = r#"
        int size = Integer.parseInt(args[0]);
        byte[] ballast = new byte[(int) (Runtime.getRuntime().maxMemory() / 2)];
        java.util.List<Object> buffers = new java.util.ArrayList<>(100_000);
        try {
            while (true) buffers.add(java.nio.ByteBuffer.allocateDirect(size));
        } catch (OutOfMemoryError e) {
            // With RAM as full as a program can make it, the runtime still has some for the first use of a class.
            System.out.println(new java.util.StringJoiner("").add("full").toString().intern());
        }
        int count = buffers.size();
        buffers.clear();
        for (int made = 0; made < 3 * count; made++) java.nio.ByteBuffer.allocateDirect(size);
        java.lang.ref.Reference.reachabilityFence(ballast);
        System.out.println("reused");
    "#;
    let scratch = built(&program("Main", body));
    let memory = memory_with_spare(&scratch, 64);
    for size in [4000, 100_000, 1_000_000] {
        let run = scratch.run(&format!("app.img {memory} -- {size}")).finish();
        run.exits(0).prints("full\nreused\n");
    }
}
