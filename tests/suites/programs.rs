//! Runs each `java/FEATURE/Name.java` on each tier, with and without GC stress, and compares it with the host JVM.
//!
//! A program is compiled once, and most of its trials boot one image, which is removed after the last of them. Each
//! later JDK has a trial too, in which its class library is compared with its own JVM. The `checked` trial builds
//! and boots an image with the development profile's burin, whose builder and kernel have debug assertions on.

#![forbid(unsafe_code)]

use std::collections::HashSet;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::{Arc, Once, OnceLock};

use burin_boot_image::{JDK_RELEASES, JDK_VERSION};
use burin_tests::{Header, Profile, Run, Scratch, Target, jdk, root, tool_of};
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

/// What a trial does with its program.
enum Mode {
    /// Boots the one image with these options.
    Boot(String),
    /// Boots a Raspberry Pi 4 from what `burin sdcard` has put on a card.
    RaspberryPi,
    /// Builds another image with the development profile's burin, and boots it under GC stress.
    Checked,
    /// Builds another image, with this release's class library. With a tier, it is shrunk and runs on that.
    Rebuild { release: u32, shrunk: Option<&'static str> },
}

/// Each mode, with its label. Compiled code runs on every number of cores that the program names.
/// `./x check` runs only the `checked` trial of each program that `is_sample`, and finds it by its label.
fn modes(header: &Header, is_sample: bool) -> Vec<(String, Mode)> {
    let mut modes = Vec::new();
    for (label, options) in MODES {
        if header.cpus.is_empty() || !label.starts_with("aot") {
            modes.push((label.into(), Mode::Boot(options.into())));
        } else {
            let on = |n| (format!("{label}-cpus{n}"), Mode::Boot(format!("{options} --cpus {n}")));
            modes.extend(header.cpus.iter().map(on));
        }
    }
    if header.build_options.iter().any(|option| option == "--leave-as-dex") {
        modes.push((MIXED_MODE.0.into(), Mode::Boot(MIXED_MODE.1.into())));
    }
    modes.push(("rpi4".into(), Mode::RaspberryPi));
    modes.push((if is_sample { "checked-sample" } else { "checked" }.into(), Mode::Checked));
    let oldest = header.release.unwrap_or(JDK_VERSION);
    for release in JDK_RELEASES.into_iter().filter(|&release| release >= oldest) {
        // Another library changes what is reachable, which an interpreter tests as well: it inlines no call away.
        let (prefix, tier) =
            if release == oldest { (String::new(), "aot") } else { (format!("jdk{release}-"), "nterp") };
        let rebuild = |shrunk| Mode::Rebuild { release, shrunk };
        modes.extend((release > oldest).then(|| (format!("jdk{release}"), rebuild(None))));
        modes.extend(header.keep.as_ref().map(|_| (prefix + "shrunk", rebuild(Some(tier)))));
    }
    modes
}

impl Mode {
    fn profile(&self) -> Profile {
        if matches!(self, Self::Checked) { Profile::Development } else { Profile::Release }
    }
}

/// A compiled program.
struct Program {
    scratch: Scratch,
    header: Header,
    main: OsString,
    class_path: Vec<String>,
    /// What each release's JVM prints for it.
    expected: [OnceLock<Vec<u8>>; JDK_RELEASES.len()],
    image: Once,
}

impl Program {
    /// Either profile's burin gives the same API to compile against, so this takes the one that is needed anyway.
    fn compile(source: &Path, profile: Profile) -> Self {
        let mut header = Header::parse(&fs::read_to_string(source).unwrap());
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
        scratch.command(profile.burin(), "api -o api.jar").finish().exits(0);
        let javac = tool_of(&jdk(header.release.unwrap_or(JDK_VERSION)), "javac");
        let mut javac = scratch.command(javac, "-g -d classes -cp");
        javac.arg(class_path.join(":") + ":api.jar").arg(source).args(companions("java")).finish().exits(0);
        let main = source.file_stem().unwrap().into();
        Self { scratch, header, main, class_path, expected: Default::default(), image: Once::new() }
    }

    fn expected(&self, release: u32) -> &[u8] {
        let Self { scratch, header, main, class_path, expected, .. } = self;
        expected[JDK_RELEASES.binary_search(&release).unwrap()].get_or_init(|| {
            let mut java = scratch.command(tool_of(&jdk(release), "java"), "-Djava.library.path=host -cp");
            java.arg(class_path.join(":")).args(&header.options);
            java.args(header.heap.iter().map(|size| format!("-Xmx{size}"))).arg(main).args(&header.args);
            let printed = java.finish_with(header.stdin.as_bytes()).exits(header.status).stdout;
            assert!(!printed.is_empty(), "a program that prints nothing checks nothing");
            printed
        })
    }

    fn build(&self, profile: Profile, image: &str, release: u32, shrunk: Option<&str>) {
        let Self { scratch, header, main, class_path, .. } = self;
        let mut build = scratch.command(profile.burin(), &format!("build -o {image} --main"));
        build.arg(main).args(class_path).args(&header.build_options).args(&header.options);
        if let Some(tier) = shrunk {
            build
                .args(["--shrink", "--tier", tier])
                .args(header.keep.iter().flatten().flat_map(|pattern| ["--keep", pattern]));
        }
        // A later JDK's trial is about its library, and a checked one about the runtime. Compiling the same jars again
        // would be most of their time.
        let is_first_build = profile == Profile::Release && release == header.release.unwrap_or(JDK_VERSION);
        if shrunk.is_none() && !header.jars.is_empty() && !is_first_build {
            build.args(["--tier", "jit"]);
        }
        build.args(header.heap.iter().flat_map(|size| ["--heap", size]));
        build.env("JAVA_HOME", jdk(release).home()).finish().exits(0);
    }

    fn check(&self, label: &str, mode: &Mode) {
        let oldest = self.header.release.unwrap_or(JDK_VERSION);
        let build_once = || self.image.call_once(|| self.build(Profile::Release, "app.img", oldest, None));
        let (words, release) = match *mode {
            Mode::Boot(ref options) => {
                build_once();
                (format!("{options} app.img"), oldest)
            }
            Mode::RaspberryPi => {
                build_once();
                self.scratch.card("app.img");
                ("--board rpi4 --firmware card card/kernel8.img".into(), oldest)
            }
            Mode::Checked => {
                self.build(mode.profile(), "checked.img", oldest, None);
                ("--gc-stress checked.img".into(), oldest)
            }
            Mode::Rebuild { release, shrunk } => {
                self.build(mode.profile(), &format!("{label}.img"), release, shrunk);
                (format!("{label}.img"), release)
            }
        };
        let mut run = self.scratch.run_with(mode.profile(), &format!("{words} --"));
        let finished = run.args(&self.header.args).finish_with(self.header.stdin.as_bytes());
        finished.prints(self.expected(release)).exits(self.header.status);
    }
}

fn files(walk: WalkDir, extension: &str) -> Vec<PathBuf> {
    let paths = walk.sort_by_file_name().into_iter().map(|entry| entry.unwrap().into_path());
    paths.filter(|path| path.extension().is_some_and(|own| own == extension)).collect()
}

fn main() -> ExitCode {
    let folder = root().join("tests/java");
    let (mut trials, mut held_back) = (Vec::new(), Vec::new());
    let mut features = HashSet::new();
    for source in files(WalkDir::new(&folder).max_depth(2), "java") {
        let name = source.strip_prefix(&folder).unwrap().with_extension("");
        let program = Arc::new(OnceLock::new());
        let trial = |(label, mode): (String, Mode)| {
            let (source, program) = (source.clone(), Arc::clone(&program));
            Trial::test(format!("{}::{label}", name.display()), move || {
                program.get_or_init(|| Program::compile(&source, mode.profile())).check(&label, &mode);
                Ok(())
            })
        };
        // A feature's sample is the first of its programs by name.
        let is_sample = features.insert(name.parent().unwrap().to_owned());
        let mut own = modes(&Header::parse(&fs::read_to_string(&source).unwrap()), is_sample).into_iter().map(trial);
        // The first trial builds what the others wait for, so it runs beside those of the program before.
        trials.extend(own.next());
        trials.extend(std::mem::replace(&mut held_back, own.collect()));
    }
    trials.extend(held_back);
    // Trials wait for one another's builds and downloads, so one more than there are cores keeps those busy.
    let mut arguments = Arguments::from_args();
    arguments.test_threads.get_or_insert(std::thread::available_parallelism().map_or(1, usize::from) + 1);
    libtest_mimic::run(&arguments, trials).exit_code()
}
