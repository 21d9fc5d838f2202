//! Runs each `java/FEATURE/Name.java` on each tier, with and without GC stress, and compares it with the host JVM.
//!
//! A program is compiled once, run once on the host and built once. Its trials boot that one image, which is
//! removed after the last of them.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::{Arc, OnceLock};

use burin_tests::{Header, Run, Scratch, Target, jdk_tool, root};
use libtest_mimic::{Arguments, Trial};
use walkdir::WalkDir;

const MODES: [(&str, &str); 9] = [
    ("auto", "--tier auto"),
    // Profiles that are just long enough to guess from, and often wrong.
    ("jit", "--tier jit --jit-threshold 100 --jit-wait"),
    ("jit-stress", "--tier jit --jit-threshold 1 --jit-wait --gc-stress --cpus 4"),
    ("aot", "--tier aot"),
    ("aot-stress", "--tier aot --gc-stress"),
    ("deopt-stress", "--tier aot --deopt-stress --gc-stress"),
    ("nterp", "--tier nterp"),
    ("nterp-stress", "--tier nterp --gc-stress"),
    ("switch-stress", "--tier switch --gc-stress"),
];

/// For a program that mixes compiled and interpreted classes: the same mix with the switch interpreter.
const MIXED_MODE: (&str, &str) = ("aot-switch-stress", "--tier aot --no-nterp --gc-stress");

/// The mode that has an image of its own, built with `--shrink`.
const SHRUNK: &str = "shrunk";

/// The mode that boots a Raspberry Pi 4 from what `burin sdcard` has put on a card.
const RASPBERRY_PI: (&str, &str) = ("rpi4", "--board rpi4 --firmware card");

/// Each mode's label and options. Compiled code runs on every number of cores that the program names.
fn modes(header: &Header) -> Vec<(String, String)> {
    let mut modes = Vec::new();
    for (label, mode) in MODES {
        if header.cpus.is_empty() || !label.starts_with("aot") {
            modes.push((label.into(), mode.into()));
        } else {
            modes.extend(header.cpus.iter().map(|n| (format!("{label}-cpus{n}"), format!("{mode} --cpus {n}"))));
        }
    }
    if header.build_options.iter().any(|option| option == "--leave-as-dex") {
        modes.push((MIXED_MODE.0.into(), MIXED_MODE.1.into()));
    }
    modes.push((RASPBERRY_PI.0.into(), RASPBERRY_PI.1.into()));
    modes.extend(header.keep.as_ref().map(|_| (SHRUNK.into(), "--tier aot".into())));
    modes
}

/// A built program, and what the host JVM printed for it.
struct Built {
    scratch: Scratch,
    header: Header,
    main: OsString,
    class_path: Vec<String>,
    expected: Vec<u8>,
}

impl Built {
    fn new(source: &Path) -> Self {
        let mut header = Header::parse(&fs::read_to_string(source).unwrap());
        let main = source.file_stem().unwrap();
        let scratch = Scratch::with(&[]);
        let class_path = [&["classes".to_owned()], &header.jars[..]].concat();

        // Further sources are in a folder with the program's name.
        let folder = source.with_extension("");
        let companions = |extension| if folder.is_dir() { files(WalkDir::new(&folder), extension) } else { Vec::new() };
        for source in companions("c") {
            let library = format!("lib{}.so", source.file_stem().unwrap().display());
            for (target, folder) in [(Target::Host, "host"), (Target::Board, "board")] {
                fs::create_dir_all(scratch.path(folder)).unwrap();
                scratch.command(target.compiler(), &format!("-o {folder}/{library}")).arg(&source).finish().exits(0);
            }
            header.build_options.push(format!("--native=board/{library}"));
        }
        scratch.burin("api -o api.jar").finish().exits(0);
        let mut javac = scratch.command(jdk_tool("javac"), "-g -d classes -cp");
        javac.arg(class_path.join(":") + ":api.jar").arg(source).args(companions("java")).finish().exits(0);

        let mut java = scratch.command(jdk_tool("java"), "-Djava.library.path=host -cp");
        java.arg(class_path.join(":")).args(&header.options).args(header.heap.iter().map(|size| format!("-Xmx{size}")));
        let expected =
            java.arg(main).args(&header.args).finish_with(header.stdin.as_bytes()).exits(header.status).stdout;
        assert!(!expected.is_empty(), "a program that prints nothing checks nothing");

        let built = Self { scratch, header, main: main.into(), class_path, expected };
        built.build("app.img", &[]);
        built
    }

    fn build(&self, image: &str, options: &[&str]) {
        let Self { scratch, header, main, class_path, .. } = self;
        let mut build = scratch.burin(&format!("build -o {image} --main"));
        build.arg(main).args(class_path).args(&header.build_options).args(&header.options).args(options);
        build.args(header.heap.iter().flat_map(|size| ["--heap", size])).finish().exits(0);
    }

    fn check(&self, label: &str, mode: &str) {
        let image = if label == SHRUNK {
            let keep = self.header.keep.iter().flatten().flat_map(|pattern| ["--keep", pattern]);
            self.build("shrunk.img", &keep.chain(["--shrink"]).collect::<Vec<_>>());
            "shrunk.img"
        } else if label == RASPBERRY_PI.0 {
            self.scratch.card("app.img");
            "card/kernel8.img"
        } else {
            "app.img"
        };
        let mut run = self.scratch.run(&format!("{mode} {image} --"));
        let finished = run.args(&self.header.args).finish_with(self.header.stdin.as_bytes());
        finished.prints(&self.expected).exits(self.header.status);
    }
}

fn files(walk: WalkDir, extension: &str) -> Vec<PathBuf> {
    let paths = walk.sort_by_file_name().into_iter().map(|entry| entry.unwrap().into_path());
    paths.filter(|path| path.extension().is_some_and(|own| own == extension)).collect()
}

fn main() -> ExitCode {
    let folder = root().join("tests/java");
    let mut trials = Vec::new();
    for source in files(WalkDir::new(&folder).max_depth(2), "java") {
        let name = source.strip_prefix(&folder).unwrap().with_extension("");
        let built = Arc::new(OnceLock::new());
        for (label, mode) in modes(&Header::parse(&fs::read_to_string(&source).unwrap())) {
            let (source, built) = (source.clone(), Arc::clone(&built));
            trials.push(Trial::test(format!("{}::{label}", name.display()), move || {
                built.get_or_init(|| Built::new(&source)).check(&label, &mode);
                Ok(())
            }));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}
