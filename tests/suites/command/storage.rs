//! Programs that keep data: on `/data`, on a shared folder and in memory. `fs/tests` has the file system by itself.

use std::process::Command;

use burin_tests::power_cuts::{assert_clean, kill_ledger, kill_repeatedly};
use burin_tests::{Dialogue, Profile, Run, Scratch, jdk, jdk_tool, root};

use crate::{built, memory_with_spare, program};

const LUCENE: &str = "/usr/share/maven-repo/org/apache/lucene/lucene-core/8.x/lucene-core-8.x.jar";
const FILES: &str = "import java.io.*; import java.nio.*; import java.nio.channels.*; import java.nio.file.*;";

/// A folder with one of the programs in `storage/`, and the empty folder `shared`.
fn folder_with(name: &str) -> Scratch {
    let source = std::fs::read_to_string(root().join("tests/suites/command/storage").join(name)).unwrap();
    let scratch = Scratch::with(&[(name, &source)]);
    std::fs::create_dir(scratch.path("shared")).unwrap();
    scratch
}

/// The source of `Main`, which may use the classes for files by their simple names.
pub fn with_files(body: &str) -> String {
    format!("{FILES} {}", program("Main", body))
}

fn on_the_host(scratch: &Scratch, words: &str) -> String {
    scratch.command(jdk_tool("java"), words).env("LC_ALL", "C.UTF-8").finish().exits(0).text()
}

#[test]
fn random_operations_end_alike_everywhere() {
    let scratch = folder_with("Shuffle.java");
    let expected = on_the_host(&scratch, "Shuffle.java host 0 15");
    assert!(expected.lines().count() > 4500 && expected.contains("DirectoryNotEmptyException"));
    for folder in ["/tmp", "/data", "/shared"] {
        scratch
            .run(&format!("Shuffle.java --disk d.img --share shared -- {folder} 0 15"))
            .finish()
            .exits(0)
            .prints(&expected);
    }
    assert_clean(&scratch, "d.img");
    // The host itself sees the same files, and no spare name is left.
    scratch.tool("diff", "--recursive --no-dereference host shared");
}

#[test]
fn each_file_system_has_what_databases_rely_on() {
    let scratch = folder_with("Abilities.java");
    let expected = on_the_host(&scratch, "Abilities.java host");
    assert!(expected.contains("past the end: true"));
    let words = |run: u32| format!("Abilities.java --disk d.img --share shared -- /tmp /data/{run} /shared/{run}");
    scratch.run(&words(1)).finish().exits(0).prints(expected.repeat(3));
    scratch
        .run_with(Profile::Development, &format!("--gc-stress {}", words(2)))
        .finish()
        .exits(0)
        .prints(expected.repeat(3));
    scratch.run(&words(3)).env("JAVA_HOME", jdk(25).home()).finish().exits(0).prints(expected.repeat(3));
    assert_clean(&scratch, "d.img");
}

#[test]
fn a_machine_that_is_killed_loses_nothing_that_was_synced() {
    kill_ledger(false, 4);
}

#[test]
fn a_pi_that_is_killed_loses_nothing_from_its_card() {
    kill_ledger(true, 3);
}

#[test]
fn h2_keeps_every_committed_transaction() {
    let scratch = folder_with("Bank.java");
    scratch.burin("build Bank.java /usr/share/java/h2.jar --main Bank -o bank.img").finish().exits(0);
    kill_repeatedly(&scratch, "bank.img --disk d.img", "d.img", 3);
}

#[test]
fn lucene_searches_what_an_earlier_boot_has_indexed() {
    let scratch = folder_with("Search.java");
    for _ in 0..2 {
        let expected = on_the_host(&scratch, &format!("-cp {LUCENE} Search.java host"));
        assert!(expected.starts_with("MMapDirectory\n"));
        scratch
            .run(&format!("Search.java {LUCENE} --main Search --disk d.img -- /data"))
            .finish()
            .exits(0)
            .prints(expected);
    }
}

#[test]
fn what_is_never_synced_is_saved_within_seconds_and_at_exit() {
    let body = r#"
        new FileOutputStream("/data/" + args[0]).write('s');
        new RandomAccessFile("/data/" + args[0], "rw").getChannel().map(FileChannel.MapMode.READ_WRITE, 1, 1).put((byte) 'm');
        System.out.println("written");
        if (args[0].equals("halted")) Runtime.getRuntime().halt(3);
        System.in.read();"#;
    let scratch = built(&with_files(body));
    scratch.run("app.img --disk d.img:16m -- halted").finish().exits(3);
    let mut signalled = Dialogue::start(scratch.run("app.img --disk d.img -- signalled"));
    signalled.expect("written");
    signalled.signal("TERM");
    signalled.expect("\n");
    signalled.finish();
    assert_clean(&scratch, "d.img");
    let mut killed = Dialogue::start(scratch.run("app.img --disk d.img -- killed"));
    killed.expect("written");
    // A copy of the image is what a power cut would leave.
    let is_saved = |_| {
        std::thread::sleep(std::time::Duration::from_millis(300));
        std::fs::copy(scratch.path("d.img"), scratch.path("copy.img")).unwrap();
        scratch.burin("disk get copy.img killed -").finish().stdout == b"sm"
    };
    assert!((0..200).any(is_saved));
    scratch.run("app.img --disk d.img -- second").finish().refuses("d.img is in use: another burin has it open");
    scratch.burin("disk ls d.img").finish().refuses("is in use");
    killed.kill();
    for name in ["halted", "signalled", "killed"] {
        scratch.burin(&format!("disk get d.img {name} -")).finish().exits(0).prints("sm");
    }
}

#[test]
fn the_page_cache_gives_way_to_the_heap_and_mappings_outgrow_ram() {
    let body = r#"
        java.util.function.IntSupplier heap = () -> {
            var kept = new java.util.ArrayList<byte[]>();
            try {
                while (true) kept.add(new byte[256 << 10]);
            } catch (OutOfMemoryError e) {
                return kept.size();
            }
        };
        int before = heap.getAsInt();
        var file = new RandomAccessFile("/data/large", "rw");
        MappedByteBuffer mapped = file.getChannel().map(FileChannel.MapMode.READ_WRITE, 0, 150 << 20);
        Runnable check = () -> {
            for (int at = 0; at < 150 << 20; at += 4096) if (mapped.getInt(at) != at) throw new AssertionError(at);
        };
        for (int at = 0; at < 150 << 20; at += 4096) mapped.putInt(at, at);
        Thread other = new Thread(check);
        other.start();
        check.run();
        other.join();
        System.out.println(heap.getAsInt() > 0.9 * before);
        try (var in = new DataInputStream(new FileInputStream("/data/large"))) {
            for (int at = 0; at < 150 << 20; at += 4096) if (in.readInt() != at || in.read(new byte[4092]) != 4092) throw new AssertionError(at);
        }"#;
    let scratch = built(&with_files(body));
    let finished = scratch.run(&format!("app.img --disk d.img {}", memory_with_spare(&scratch, 48))).finish();
    assert_eq!(finished.exits(0).prints("true\n").stderr, "");
    assert_clean(&scratch, "d.img");
}

#[test]
fn an_access_to_a_mapping_that_cannot_be_served_is_an_error_and_harms_nothing_else() {
    let body = r#"
        interface Access { void to(MappedByteBuffer mapped, FileChannel file) throws Exception; }
        interface Attempt { void with(FileChannel.MapMode mode, Access access) throws Exception; }
        Attempt attempt = (mode, access) -> {
            try (var file = new RandomAccessFile("/data/a", "rw").getChannel()) {
                MappedByteBuffer mapped = file.map(mode, 0, 200 << 20);
                try {
                    access.to(mapped, file);
                } catch (InternalError e) {
                    System.out.print("refused ");
                }
                file.truncate(0);
            }
        };
        Access fill = (mapped, file) -> {
            for (int at = 0; at < 200 << 20; at += 4096) ((MappedByteBuffer) mapped.put(at, (byte) 1)).slice(at, 1).isLoaded();
        };
        Files.write(Path.of("/data/b"), new byte[1 << 20]);
        attempt.with(FileChannel.MapMode.READ_WRITE, fill);
        attempt.with(FileChannel.MapMode.PRIVATE, fill);
        Pipe pipe = Pipe.open();
        attempt.with(FileChannel.MapMode.READ_WRITE, (mapped, file) -> {
            pipe.sink().write(mapped.put(0, (byte) 7).slice(0, 1));
            pipe.source().read(mapped.slice(1 << 20, 1));
            System.out.print(mapped.get(1 << 20) + " ");
            file.truncate(0);
            Thread last = new Thread(() -> mapped.put(0, (byte) 1));
            last.setUncaughtExceptionHandler((thread, e) -> System.out.print(e.getClass().getSimpleName() + " "));
            last.start();
            last.join();
            pipe.sink().write(mapped.slice(0, 1));
        });
        pipe.source().configureBlocking(false);
        System.out.println(pipe.source().read(ByteBuffer.allocate(1)));"#;
    let scratch = built(&with_files(body));
    let finished = scratch.run(&format!("app.img --disk d.img:16m {}", memory_with_spare(&scratch, 48))).finish();
    finished.exits(0).prints("refused refused 7 InternalError refused 0\n");
    assert_clean(&scratch, "d.img");
    scratch.burin("disk get d.img b -").finish().exits(0).prints([0; 1 << 20]);
}

#[test]
fn long_appends_from_several_streams_stay_whole() {
    let body = r#"
        java.util.stream.IntStream.range(0, 4).mapToObj(number -> java.util.concurrent.CompletableFuture.runAsync(() -> {
            try (var out = new FileOutputStream("/data/log", true)) {
                byte[] record = new byte[500_000];
                java.util.Arrays.fill(record, (byte) number);
                for (int i = 0; i < 20; i++) out.write(record);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }, task -> new Thread(task).start())).toList().forEach(done -> done.join());
        byte[] log = Files.readAllBytes(Path.of("/data/log"));
        for (int at = 0; at < log.length; at += 1000) if (log[at] != log[at - at % 500_000]) throw new AssertionError(at);
        System.out.println(log.length);"#;
    built(&with_files(body)).run("app.img --disk d.img").finish().exits(0).prints("40000000\n");
}

#[test]
fn a_full_disk_and_a_failing_device_are_exceptions() {
    let body = r#"
        try (var out = new FileOutputStream("/data/" + args[0])) {
            for (int i = 0; i < 300; i++) {
                out.write(new byte[100_000]);
                out.getChannel().force(false);
            }
        } catch (IOException e) {
            System.out.println(e.getMessage() + ", " + Files.getFileStore(Path.of("/data")).type());
        }"#;
    let scratch = built(&with_files(body));
    scratch.run("app.img --disk full.img:16m -- a").finish().exits(0).prints("No space left on device, ext4\n");
    assert_clean(&scratch, "full.img");

    // From the first flush on, QEMU fails every write.
    scratch.burin("disk put d.img:64m Main.java").finish().exits(0);
    let rules = "[set-state]\nevent = \"flush_to_disk\"\nstate = \"1\"\nnew_state = \"2\"\n\
                 [inject-error]\nevent = \"write_aio\"\nstate = \"2\"\nerrno = \"5\"\n";
    scratch.write("rules", rules);
    let disk =
        "-drive if=none,id=d,format=raw,file=blkdebug:rules:d.img,werror=report -device virtio-blk-device,drive=d";
    let said = plain_qemu(&scratch, &format!("{disk} -append \"-- a\""));
    assert!(said.contains("Input/output error, ext4") && said.contains("the disk cannot be written"), "{said}");
    scratch.burin("disk get d.img Main.java -").finish().exits(0).prints(scratch.read("Main.java"));
}

/// Boots `app.img` with no burin, and returns what it prints.
fn plain_qemu(scratch: &Scratch, words: &str) -> String {
    let machine = "180 qemu-system-aarch64 -M virt -cpu cortex-a72 -m 512 -nographic -nic none -kernel app.img";
    scratch.command(Command::new("timeout"), &format!("{machine} {words}")).finish().exits(0).text()
}

#[test]
fn plain_qemu_has_disks_and_shares_too_and_never_formats_one() {
    let body = r#"
        for (String folder : args) {
            try {
                Path log = Files.createDirectories(Path.of(folder)).resolve("log");
                System.out.println(Files.readString(Files.writeString(log, "x", StandardOpenOption.CREATE, StandardOpenOption.APPEND)));
            } catch (IOException e) {
                System.out.println(e.getMessage());
            }
        }"#;
    let scratch = Scratch::with(&[("Main.java", &with_files(body)), ("shared/log", "host ")]);
    // A shrunk program that opens files has the drivers.
    scratch.burin("build Main.java --shrink -o app.img").finish().exits(0);
    scratch.tool("mke2fs", "-q -t ext4 d.img 32m");
    for (bus, expected) in [("device", "x\nhost x\n"), ("pci", "xx\nhost xx\n")] {
        let disk = format!("-drive if=none,id=d,format=raw,file=d.img -device virtio-blk-{bus},drive=d");
        let share =
            format!("-fsdev local,id=s,path=shared,security_model=none -device virtio-9p-{bus},fsdev=s,mount_tag=t");
        assert_eq!(plain_qemu(&scratch, &format!("{disk} {share} -append \"--share=t:/a/b -- /data /a/b\"")), expected);
    }
    assert_clean(&scratch, "d.img");

    scratch.write("blank.img", vec![0; 32 << 20]);
    let said =
        plain_qemu(&scratch, "-drive if=virtio,format=raw,file=blank.img -append \"--share=t:/a -- /data/logs /a\"");
    assert!(said.starts_with("burin: /data cannot be mounted: it holds no ext4 file system\n"), "{said}");
    assert!(said.contains("/data: /data cannot be mounted") && said.contains("no device has the tag t"), "{said}");
    assert!(scratch.read("blank.img").iter().all(|&byte| byte == 0));
}

#[test]
fn a_share_is_live_and_shows_nothing_else_of_the_host() {
    let body = r#"
        Path top = Path.of("/work");
        var watcher = top.getFileSystem().newWatchService();
        top.register(watcher, StandardWatchEventKinds.ENTRY_CREATE);
        var kept = new RandomAccessFile("/work/note", "rw");
        System.out.println("watching " + kept.readLine());
        System.out.println(watcher.take().pollEvents().get(0).context() + ": " + Files.readString(top.resolve("note")));
        kept.seek(0);
        System.out.println(kept.readLine() + " " + kept.length());
        try { kept.setLength(1); } catch (IOException e) { System.out.println(e.getMessage()); }
        for (String name : new String[] {"up/secret", "absolute", "../secret", "inside"}) System.out.println(Files.exists(top.resolve(name)));
        try { Files.writeString(Path.of("/a,b/new"), ""); } catch (IOException e) { System.out.println(e.getMessage()); }
        System.out.println(Files.readString(Path.of("/a,b/old")) + " " + new File("/a,b/old").canWrite());
        Files.move(Files.writeString(Path.of("/tmp/moved"), "across"), top.resolve("moved"));"#;
    let files = [
        ("Main.java", &*with_files(body)),
        ("secret", ""),
        ("shared/note", "first"),
        ("a,b/old", "old"),
        ("new", "second"),
    ];
    let scratch = Scratch::with(&files);
    for (target, link) in [("..".into(), "up"), (scratch.path("secret"), "absolute"), ("note".into(), "inside")] {
        std::os::unix::fs::symlink(target, scratch.path("shared").join(link)).unwrap();
    }
    let mut machine = Dialogue::start(scratch.run("Main.java --share shared:/work --share a,b:ro"));
    machine.expect("watching first\n");
    std::fs::rename(scratch.path("new"), scratch.path("shared/note")).unwrap();
    // The file that is open is no longer the one at its path, which must not be cut in its place.
    let expected = "note: second\nfirst 5\nNo such file or directory\nfalse\nfalse\nfalse\ntrue\n/a,b/new: Read-only file system\n";
    assert_eq!(machine.expect("old false"), expected);
    assert_eq!(machine.finish(), Some(0));
    assert_eq!([scratch.read("shared/note"), scratch.read("shared/moved")], [b"second", b"across"]);
}

#[test]
fn bulk_streams_keep_every_byte_and_their_order() {
    let body = r#"
        byte[] bytes = new byte[70_000];
        for (int round = 0, count; (count = System.in.read(bytes, 0, 1 + round * 7919 % bytes.length)) > 0; round++) {
            System.out.write(bytes, 0, count);
        }
        for (int size = 1; size < 3000; size += 13) (size % 2 == 0 ? System.out : System.err).print((size + "").repeat(size));"#;
    let scratch = built(&program("Main", body));
    let input =
        Vec::from_iter((0..6_000_000_u32).map(|at| (at.wrapping_mul(at) >> 9) as u8 | ((at % 3 == 0) as u8 * 0xfe)));
    let texts = String::from_iter((1..3000).step_by(13).map(|size: usize| size.to_string().repeat(size)));
    let mut both = scratch.command(Command::new("sh"), "-c");
    let burin = scratch.run("app.img");
    both.args(["exec \"$@\" 2>&1", "sh"]).arg(burin.get_program()).args(burin.get_args());
    both.envs(burin.get_envs().filter_map(|(name, value)| Some((name, value?))));
    assert!(both.finish_with(&input).exits(0).stdout == [&input, texts.as_bytes()].concat());
}
