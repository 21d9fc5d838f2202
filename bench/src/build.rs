//! The section about the host's side: how long builds take, and how that grows with the input.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use crate::guest::Guest;
use crate::machine::median;
use crate::report;
use crate::workshop::{Workshop, in_checkout, jdk_tool, output_of};

const ROUNDS: usize = 3;
const JACKSON: [&str; 3] = ["jackson-annotations", "jackson-core", "jackson-databind"];
const METHODS_IN_A_CLASS: usize = 10;
/// Each statement of the long method is 35 bytes of bytecode, so this makes 60 KiB.
const STATEMENTS: usize = 1756;

/// What a process took.
#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    /// The most that it, or any one of its children, had in RAM.
    megabytes: f64,
}

/// Runs a command that must succeed. The standard library's `wait` does not report memory.
fn cost_of(command: &mut Command) -> Result<Cost> {
    let started = Instant::now();
    let child = command.stdin(Stdio::null()).stdout(Stdio::null()).spawn();
    let id = child.with_context(|| format!("cannot run {command:?}"))?.id().cast_signed();
    let mut status = 0;
    // SAFETY: `rusage` is plain numbers, and both pointers outlive the call.
    let (waited, usage) = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::wait4(id, &raw mut status, 0, &raw mut usage), usage)
    };
    ensure!(waited == id && status == 0, "{command:?} failed");
    let unit = if cfg!(target_os = "macos") { 1.0 } else { 1024.0 };
    Ok(Cost { seconds: started.elapsed().as_secs_f64(), megabytes: usage.ru_maxrss as f64 * unit / 1e6 })
}

fn median_cost(mut run: impl FnMut() -> Result<Cost>) -> Result<Cost> {
    let costs = (0..ROUNDS).map(|_| run()).collect::<Result<Vec<Cost>>>()?;
    let middle = |part: fn(&Cost) -> f64| median(costs.iter().map(part).collect());
    Ok(Cost { seconds: middle(|cost| cost.seconds), megabytes: middle(|cost| cost.megabytes) })
}

/// Builds with a cache of their own, which the first one fills.
struct Builder<'a> {
    workshop: &'a Workshop,
    folder: PathBuf,
}

pub fn section(workshop: &Workshop, classes: f64) -> Result<()> {
    let builder = Builder { workshop, folder: workshop.fresh_folder("build")? };
    builder.first_run()?;
    builder.after_an_edit("examples/Hello.java", &[], "burin run / java, after an edit")?;
    builder.after_an_edit("bench/java/RoundTrip.java", &JACKSON, "the same with Jackson's jars")?;
    builder.scaling(classes.ceil() as usize)?;
    builder.long_method()
}

impl Builder<'_> {
    fn burin(&self, verb: &str, input: &Path) -> Command {
        let mut command = self.workshop.burin();
        command.env("BURIN_CACHE", self.folder.join("cache")).arg(verb).arg(input);
        command
    }

    fn image(&self) -> PathBuf {
        self.folder.join("app.img")
    }

    fn build(&self, classes: &Path, options: &[&str]) -> Result<Cost> {
        median_cost(|| cost_of(self.burin("build", classes).args(options).arg("-o").arg(self.image())))
    }

    /// Compiles `source` beforehand, so that `javac` is no part of what is measured.
    fn classes(&self, name: &str, source: &str) -> Result<PathBuf> {
        let (file, classes) = (self.folder.join("Main.java"), self.folder.join(name));
        fs::write(&file, source)?;
        output_of(jdk_tool("javac").args(["-g", "-d"]).arg(&classes).arg(file))?;
        Ok(classes)
    }

    fn first_run(&self) -> Result<()> {
        let Cost { seconds, megabytes } = cost_of(&mut self.burin("run", &in_checkout("examples/Hello.java")))?;
        let cores = std::thread::available_parallelism()?;
        report(
            "first run, which builds the boot image",
            format_args!("{seconds:.1} s on {cores} cores, {megabytes:.0} MB"),
        );
        Ok(())
    }

    /// `jars` are Debian's. The first run with them, which compiles them, does not count.
    fn after_an_edit(&self, source: &str, jars: &[&str], label: &str) -> Result<()> {
        let source = in_checkout(source);
        let (original, file) = (fs::read_to_string(&source)?, self.folder.join(source.file_name().context("no file")?));
        let jars: Vec<String> = jars.iter().map(|name| format!("/usr/share/java/{name}.jar")).collect();
        cost_of(self.burin("run", &source).args(&jars))?;
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        for round in 0..ROUNDS {
            fs::write(&file, format!("{original}\nclass Edit {{ int round = {round}; }}\n"))?;
            ours.push(cost_of(self.burin("run", &file).args(&jars))?.seconds);
            theirs.push(cost_of(jdk_tool("java").env("CLASSPATH", jars.join(":")).arg(&file))?.seconds);
        }
        let (ours, theirs) = (median(ours) * 1e3, median(theirs) * 1e3);
        let ratio = format_args!("{:.2}  ({ours:.0} ms / {theirs:.0} ms)", ours / theirs);
        report(label, ratio);
        Ok(())
    }

    /// What every build costs is taken off both sides, since it would hide any growth.
    fn scaling(&self, count: usize) -> Result<()> {
        let [least, small, large] =
            [1, count, 10 * count].map(|count| self.classes(&format!("classes{count}"), &many_classes(count)));
        let programs = [least?, small?, large?];
        for options in [&[][..], &["--shrink"]] {
            let [least, small, large] = programs.each_ref().map(|classes| self.build(classes, options));
            let (least, small, large) = (least?, small?, large?);
            let row = |name: &str, unit: &str, part: fn(Cost) -> f64| {
                let (fixed, small, large) = (part(least), part(small) - part(least), part(large) - part(least));
                let label = format!("{name}, {} classes / {count} {}", 10 * count, options.concat());
                report(
                    &label,
                    format_args!(
                        "{:.1}  ({large:.0} {unit} / {small:.0} {unit}, above {fixed:.0} {unit})",
                        large / small
                    ),
                );
            };
            row("time", "ms", |cost| cost.seconds * 1e3);
            row("memory", "MB", |cost| cost.megabytes);
        }
        Ok(())
    }

    fn long_method(&self) -> Result<()> {
        let Cost { seconds, megabytes } = self.build(&self.classes("long", &long_method())?, &[])?;
        let finished = Guest::new(&self.image(), 1, "--stats".into()).run(self.workshop, Duration::ZERO)?;
        ensure!(finished.value("interpreted_calls")? == 0.0, "the 60 KB method was left to the interpreter");
        report("a build with a 60 KB method", format_args!("{seconds:.1} s, {megabytes:.0} MB"));
        Ok(())
    }
}

/// A program whose classes make a tree, so that all are reachable. No two methods compile alike.
fn many_classes(count: usize) -> String {
    let mut source = String::from("interface Part { int total(int n); }\n");
    for class in 0..count {
        _ = writeln!(source, "class C{class} implements Part {{ int[] data = new int[16]; String name = \"c{class}\";");
        for method in 0..METHODS_IN_A_CLASS {
            let salt = class * METHODS_IN_A_CLASS + method;
            _ = writeln!(
                source,
                "int m{method}(int n) {{ for (int i = 0; i < n; i++) {{ \
                 if ((i ^ {salt}) % 3 == 0) data[i & 15] += i; else name = name.substring(0, 1) + i; }} \
                 return data[n & 15] + name.length(); }}"
            );
        }
        let own = (0..METHODS_IN_A_CLASS).map(|method| format!("m{method}(n)"));
        let children = (2 * class + 1..count).take(2).map(|child| format!("((Part) new C{child}()).total(n)"));
        let sum = own.chain(children).collect::<Vec<_>>().join(" + ");
        _ = writeln!(source, "public int total(int n) {{ return {sum}; }} }}");
    }
    source + "public class Main { public static void main(String[] args) { System.out.println(new C0().total(3)); } }"
}

fn long_method() -> String {
    let statement = |index: usize| {
        let (key, salt) = (6 + index % 50, 200 + index);
        format!("if ((a & 63) == {key}) b += data[(a + {salt}) & 63]; else a = mix(a, b) ^ {salt};\n")
    };
    let body: String = (0..STATEMENTS).map(statement).collect();
    format!(
        "public class Main {{ static int mix(int a, int b) {{ return a * 31 + b; }}
         static int work(int a, int b, int[] data) {{ {body} return a + b; }}
         public static void main(String[] args) {{ System.out.println(work(args.length, 1, new int[64])); }} }}"
    )
}
