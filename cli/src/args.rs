//! The command line. The comments on the fields are the text of `--help`.

use std::path::PathBuf;
use std::time::Duration;

use burin_abi::trace::Kind;
use burin_boot_image::Pattern;
use clap::builder::PossibleValuesParser;
use clap::{Args, Parser, ValueEnum};

use crate::guest_files::GuestFile;

/// The end of a command's help. Clap has no long options with one dash, so `-ea` is a hidden `-e` with the value `a`,
/// and is explained here.
macro_rules! examples {
    (-ea $($line:literal),*) => { concat!("As in java, -ea enables assertions.\n\n", examples!($($line),*)) };
    ($($line:literal),*) => { concat!("Examples:", $("\n  burin ", $line),*) };
}

/// Runs Java programs on ARM64 with no operating system
#[derive(Debug, Parser)]
#[command(name = "burin", version, after_help = examples!("run Hello.java", "build app.jar -o app.img", "help run"))]
pub enum Cli {
    /// Build an image and boot it in QEMU, or boot a built image
    #[command(after_help = examples!(-ea "run Hello.java", "run app.jar -- one two", "run Hello.java --trace call"))]
    Run(Run),
    /// Build an image that boots without burin
    #[command(after_help = examples!(-ea "build src library.jar -o app.img", "build Hello.java --shrink -o small.img"))]
    Build(Build),
    /// Translate Java to DEX
    #[command(after_help = examples!("dex Plugin.java -o plugin.dex"))]
    Dex(Dex),
    /// Show what is in an image: its sections, classes, DexCaches and code
    #[command(after_help = examples!(-ea "dump app.img --sizes", "dump Hello.java --method Hello.main"))]
    Dump(Dump),
    /// Show how one method is compiled, from Java to A64
    #[command(after_help = examples!(-ea "explain Hello.java --method Hello.main -o main.html"))]
    Explain(Explain),
    /// Put an image on a card for a Raspberry Pi 4
    #[command(after_help = examples!(-ea "sdcard app.img -o sd.img", "sdcard app.img --loader --into /media/boot"))]
    Sdcard(Sdcard),
    /// Send an image to a board over its serial line, and be its console
    #[command(after_help = examples!(-ea "load Blink.java --port /dev/ttyUSB0"))]
    Load(Load),
    /// Write burin.board and the rest of burin's own Java API as a jar, for an IDE
    #[command(after_help = examples!("api -o api.jar --sources api-sources.jar"))]
    Api(Api),
    /// Look for a JDK and QEMU, and say how to install what is missing
    Doctor,
    /// Print the script that completes burin's options in a shell
    #[command(after_help = examples!("completions bash > ~/.local/share/bash-completion/completions/burin"))]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Debug, Args)]
pub struct Run {
    #[command(flatten)]
    pub image: ImageOptions,
    #[command(flatten)]
    pub machine: MachineOptions,
    #[command(flatten)]
    pub tools: ToolOptions,
    /// Stop before the first instruction, and wait for gdb on this port of 127.0.0.1 [default PORT: 1234]
    #[arg(long, value_name = "PORT", num_args = 0..=1, require_equals = true, default_missing_value = "1234")]
    pub gdb: Option<u16>,
    /// At exit, write what the JIT has learnt of the program, for --profile
    #[arg(long, value_name = "FILE")]
    pub profile_out: Option<PathBuf>,
}

/// The tools that have a part on the host.
#[derive(Debug, Args)]
pub struct ToolOptions {
    /// Write the trace as a timeline for Perfetto, and not to stderr
    #[arg(long, value_name = "FILE.json")]
    pub trace_out: Option<PathBuf>,
    /// Sample the stacks of running threads, and draw them
    #[arg(long, value_name = "FILE.svg")]
    pub flamegraph: Option<PathBuf>,
    /// Stop before main, and wait for jdb or an IDE on this port of 127.0.0.1 [default PORT: 5005]
    #[arg(long, value_name = "PORT", num_args = 0..=1, require_equals = true, default_missing_value = "5005")]
    pub jdwp: Option<u16>,
}

#[derive(Debug, Args)]
pub struct Dump {
    /// Show the fields, vtable and IMT of the classes with this name, in which * stands for anything
    #[arg(long, value_name = "NAME")]
    pub class: Vec<String>,
    /// Show the slots of the DexCache that this class uses
    #[arg(long, value_name = "CLASS")]
    pub dexcache: Vec<String>,
    /// Show the DEX and the A64 of Class.method, or of Class.method(int, java.lang.String)
    #[arg(long, value_name = "NAME")]
    pub method: Vec<String>,
    /// Say what takes the room
    #[arg(long)]
    pub sizes: bool,
    #[command(flatten)]
    pub image: ImageOptions,
}

#[derive(Debug, Args)]
pub struct Explain {
    /// Class.method, or Class.method(int, java.lang.String) to choose among overloads
    #[arg(long, value_name = "NAME")]
    pub method: String,
    /// Show the IR only after these passes
    #[arg(long, value_name = "NAMES", value_delimiter = ',', conflicts_with = "output")]
    pub pass: Vec<String>,
    /// Write a page, on which pointing at a line lights it in every column
    #[arg(short, value_name = "FILE.html")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub image: ImageOptions,
}

#[derive(Debug, Args)]
pub struct Build {
    #[command(flatten)]
    pub image: ImageOptions,
    /// The image to write
    #[arg(short, value_name = "FILE")]
    pub output: PathBuf,
}

#[derive(Debug, Args)]
pub struct Dex {
    /// .java, .class, .jar, .dex and .apk files and folders, in class path order
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// The .dex to write, or a .zip that holds classes.dex, classes2.dex and so on
    #[arg(short, value_name = "FILE")]
    pub output: PathBuf,
}

#[derive(Debug, Args)]
pub struct Sdcard {
    /// The image, from `burin build`
    pub image: PathBuf,
    /// The card image to write, for Raspberry Pi Imager or dd
    #[arg(short, value_name = "FILE", required_unless_present = "into")]
    pub output: Option<PathBuf>,
    /// Write the files to a mounted card instead
    #[arg(long, value_name = "DIR", conflicts_with = "output")]
    pub into: Option<PathBuf>,
    /// Boot the serial loader, to which `burin load` sends only what differs from IMAGE
    #[arg(long)]
    pub loader: bool,
    #[command(flatten)]
    pub firmware: FirmwareOption,
    #[command(flatten)]
    pub runtime: RuntimeOptions,
}

#[derive(Debug, Args)]
pub struct FirmwareOption {
    /// A folder with start4.elf, fixup4.dat and bcm2711-rpi-4-b.dtb [default: from Debian's packages]
    #[arg(long = "firmware", value_name = "DIR")]
    pub folder: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct Load {
    #[command(flatten)]
    pub image: ImageOptions,
    #[command(flatten)]
    pub tools: ToolOptions,
    /// The serial port, such as /dev/ttyUSB0
    #[arg(long, value_name = "DEVICE")]
    pub port: String,
    /// The speed of the transfer. The console is always at 115200
    #[arg(long, value_name = "N", default_value = "921600", value_parser = baud)]
    pub baud: u32,
    /// Stop with status 124 if the transfer and the program take longer
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
}

#[derive(Debug, Args)]
pub struct Api {
    /// The jar of classes to write
    #[arg(short, value_name = "FILE")]
    pub output: PathBuf,
    /// Also write a jar of their sources, from which an IDE shows the Javadoc
    #[arg(long, value_name = "FILE")]
    pub sources: Option<PathBuf>,
}

/// What goes into an image.
#[derive(Debug, Args)]
pub struct ImageOptions {
    /// .java, .class, .jar, .dex and .apk files and folders, in class path order
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub runtime: RuntimeOptions,
    /// Put a file or folder in the image [default GUEST: its name, under /]
    #[arg(long = "file", value_name = "HOST[:GUEST]")]
    pub files: Vec<GuestFile>,
    /// Put a JNI library for AArch64 in the image, for System.loadLibrary
    #[arg(long = "native", value_name = "LIB.so")]
    pub libraries: Vec<PathBuf>,
    /// Have the board load and interpret the classes whose names start with PREFIX
    #[arg(long, value_name = "PREFIX")]
    pub leave_as_dex: Vec<String>,
    /// Leave out the classes and methods that the program cannot reach
    #[arg(long)]
    pub shrink: bool,
    /// With --shrink, keep what the program finds by reflection: a class, CLASS.MEMBER, or a pattern with * or **
    #[arg(long, value_name = "PATTERN", requires = "shrink")]
    pub keep: Vec<Pattern>,
    /// Compile the program by what `burin run --profile-out` saw it do
    #[arg(long, value_name = "FILE")]
    pub profile: Option<PathBuf>,
    /// Compile the program for gdb and for tracing: nothing is inlined, and variables stay in their frames
    #[arg(long)]
    pub debuggable: bool,
}

impl ImageOptions {
    /// The files and folders that go into the image.
    pub fn sources(&self) -> impl Iterator<Item = &PathBuf> {
        self.inputs.iter().chain(self.files.iter().map(|file| &file.host)).chain(&self.libraries)
    }

    /// The name of a given option that a built image cannot take.
    pub fn build_time_option(&self) -> Option<&'static str> {
        let given = [
            ("--file", !self.files.is_empty()),
            ("--native", !self.libraries.is_empty()),
            ("--leave-as-dex", !self.leave_as_dex.is_empty()),
            ("--shrink", self.shrink),
            ("--profile", self.profile.is_some()),
            ("--debuggable", self.debuggable),
        ];
        given.into_iter().find_map(|(name, is_given)| is_given.then_some(name))
    }
}

/// What the runtime reads when it starts.
#[derive(Debug, Args)]
pub struct RuntimeOptions {
    /// The class to start [default: the only one with a main method, or a jar's Main-Class]
    #[arg(long, value_name = "CLASS")]
    pub main: Option<String>,
    /// How bytecode is executed [default: auto]
    #[arg(long)]
    pub tier: Option<Tier>,
    /// Use the switch interpreter wherever nterp would run
    #[arg(long)]
    no_nterp: bool,
    /// How many calls and loop turns make a method hot [default: 10000]
    #[arg(long, value_name = "N", value_parser = burin_runtime::options::parse_threshold)]
    jit_threshold: Option<u32>,
    /// Have a thread that asks the JIT for code wait for it
    #[arg(long)]
    jit_wait: bool,
    /// The most that the JIT's code may take [default: 32m, or a sixteenth of RAM]
    #[arg(long, value_name = "SIZE", value_parser = code_cache_size)]
    code_cache: Option<u64>,
    /// Print these kinds of event on stderr
    #[arg(long, value_name = "KINDS", value_delimiter = ',', value_parser = PossibleValuesParser::new(Kind::NAMES))]
    pub trace: Vec<String>,
    /// Trace only these: a class or Class.method, in which * stands for anything
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    trace_filter: Vec<String>,
    /// Open the monitor at each call of Class.method. Ctrl-\ opens it at any time
    #[arg(long, value_name = "NAME")]
    pub monitor_at: Vec<String>,
    /// The most that the Java heap may hold, such as 64m
    #[arg(long, value_name = "SIZE", value_parser = heap_size)]
    pub heap: Option<u64>,
    /// Set a system property
    #[arg(short = 'D', value_name = "KEY=VALUE", value_parser = property)]
    properties: Vec<String>,
    #[arg(short = 'e', value_name = "a", value_parser = ["a"], hide = true)]
    assertions: Vec<String>,
    /// Collect and move objects as often as is practical
    #[arg(long)]
    gc_stress: bool,
    /// Leave compiled code for the interpreter at every guard
    #[arg(long)]
    deopt_stress: bool,
    /// Count calls and other events, and print the counts on stderr at exit
    #[arg(long)]
    pub stats: bool,
    /// The program's arguments
    #[arg(last = true, value_name = "ARGS")]
    arguments: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Tier {
    /// Code from the image, and the JIT for whatever is hot
    Auto,
    /// Code that was compiled when the image was built
    Aot,
    /// As auto, but the program starts in nterp
    Jit,
    /// The assembly interpreter, for all bytecode
    Nterp,
    /// The switch interpreter, for all bytecode
    Switch,
}

impl RuntimeOptions {
    /// The options that were given, as boot arguments for a built image.
    pub fn boot_words(&self) -> Vec<String> {
        self.words(self.main.as_deref())
    }

    /// The options that were given, as the runtime spells them. Leaving the rest out lets a built image keep its own.
    pub fn words(&self, main: Option<&str>) -> Vec<String> {
        let mut words = Vec::new();
        words.extend(self.tier.map(|tier| match tier {
            Tier::Auto => "--tier=auto".into(),
            Tier::Aot => "--tier=aot".into(),
            Tier::Jit => "--tier=jit".into(),
            Tier::Nterp => "--tier=nterp".into(),
            Tier::Switch => "--tier=switch".into(),
        }));
        words.extend(self.no_nterp.then(|| "--no-nterp".into()));
        words.extend(self.jit_threshold.map(|count| format!("--jit-threshold={count}")));
        words.extend(self.jit_wait.then(|| "--jit-wait".into()));
        words.extend(self.code_cache.map(|bytes| format!("--code-cache={bytes}")));
        words.extend(self.trace.iter().map(|kind| format!("--trace={kind}")));
        words.extend(self.trace_filter.iter().map(|name| format!("--trace-filter={name}")));
        words.extend(self.monitor_at.iter().map(|name| format!("--monitor-at={name}")));
        words.extend(self.heap.map(|bytes| format!("--heap={bytes}")));
        words.extend(self.deopt_stress.then(|| "--deopt-stress".into()));
        words.extend(self.gc_stress.then(|| "--gc-stress".into()));
        words.extend(self.stats.then(|| "--stats".into()));
        words.extend(self.properties.iter().map(|property| format!("-D{property}")));
        words.extend((!self.assertions.is_empty()).then(|| "-ea".into()));
        words.extend(main.map(|class| format!("--main={}", class.replace('/', "."))));
        words.extend((!self.arguments.is_empty()).then(|| "--".into()));
        words.extend(self.arguments.iter().cloned());
        words
    }
}

/// The emulated machine.
#[derive(Debug, Args)]
pub struct MachineOptions {
    /// The board to emulate
    #[arg(long, default_value = "virt")]
    pub board: Board,
    #[command(flatten)]
    pub firmware: FirmwareOption,
    /// The machine's RAM, such as 512m or 2G [default: 1G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub memory: Option<u64>,
    /// The machine's cores, from 1 to 8 [default: the host's, at most 4]
    #[arg(long, value_name = "N", value_parser = cpus)]
    pub cpus: Option<u32>,
    /// Stop with status 124 if the machine runs for longer
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// The emulator [default: $BURIN_QEMU, or qemu-system-aarch64]
    #[arg(long, value_name = "PATH")]
    pub qemu: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Board {
    /// QEMU's generic board
    Virt,
    /// A Raspberry Pi 4, with four cores and 960 MiB
    Rpi4,
}

fn baud(text: &str) -> Result<u32, &'static str> {
    let speed = text.parse().ok().filter(|speed| burin_loader::board::SPEEDS.contains(speed));
    speed.ok_or("expected a speed from 115200 to 3000000")
}

/// Read as the board reads a boot argument. The floor catches a unit that was left out.
fn size(text: &str) -> Result<u64, &'static str> {
    let bytes = burin_runtime::options::parse_size(text).ok();
    bytes.filter(|&bytes| bytes >= 1 << 20).ok_or("expected a size of at least 1m, such as 512m or 2G")
}

fn heap_size(text: &str) -> Result<u64, &'static str> {
    Some(size(text)?).filter(|&bytes| bytes < 1 << 32).ok_or("references have 32 bits, so the heap must be under 4G")
}

fn code_cache_size(text: &str) -> Result<u64, &'static str> {
    let bytes = burin_runtime::options::parse_size(text).ok();
    bytes.filter(|&bytes| bytes >= 4 << 10).ok_or("expected a size of at least 4k, such as 256k or 8m")
}

fn cpus(text: &str) -> Result<u32, &'static str> {
    text.parse().ok().filter(|count| (1..=8).contains(count)).ok_or("expected a number of cores from 1 to 8")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a number of seconds above zero")
}

/// As in `java`, a key alone has the empty value.
fn property(text: &str) -> Result<String, &'static str> {
    match text.split_once('=').unwrap_or((text, "")) {
        ("", _) => Err("the property has no name"),
        (key, value) => Ok(format!("{key}={value}")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(line: &str) -> String {
        let Cli::Run(run) = Cli::try_parse_from(line.split(' ')).unwrap() else { panic!("not run") };
        run.image.runtime.boot_words().join(" ")
    }

    #[test]
    fn only_given_options_become_words() {
        assert_eq!(words("burin run a.img --memory 2G"), "");
        assert_eq!(
            words("burin run -ea A.java -Da=b=c -Dd --heap 2m --tier auto --main p/A --stats --gc-stress -- -ea --"),
            "--tier=auto --heap=2097152 --gc-stress --stats -Da=b=c -Dd= -ea --main=p.A -- -ea --"
        );
    }

    #[test]
    fn sizes_are_binary_and_bounded() {
        for text in ["1G", "1g", "1GiB", "1GB", "1024m", "1048576k", "1073741824"] {
            assert_eq!(size(text), Ok(1 << 30), "{text}");
        }
        for text in ["", "512", "-1G", "G", "1X", "99999999999999G"] {
            assert!(size(text).is_err(), "{text}");
        }
        assert!(heap_size("4G").is_err());
    }

    #[test]
    fn there_are_one_to_eight_cores() {
        assert_eq!(["0", "1", "8", "9", "two"].map(|text| cpus(text).ok()), [None, Some(1), Some(8), None, None]);
    }

    #[test]
    fn a_timeout_is_positive_and_finite() {
        assert_eq!(seconds("0.5"), Ok(Duration::from_millis(500)));
        for text in ["0", "-1", "inf", "NaN", "soon"] {
            assert!(seconds(text).is_err(), "{text}");
        }
    }
}
