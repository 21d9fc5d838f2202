//! HotSpot on arm64 Linux in the same QEMU, so that it pays for the same emulation.
//!
//! The guest is a few of Debian's arm64 packages, unpacked into an initial RAM disk. The host's apt fetches them once,
//! into `target/bench`, with lists of its own: nothing is installed.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::mem::take;
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use burin_debian::{Archive, Sources};
use cpio::NewcBuilder;
use walkdir::WalkDir;

use crate::guest::{Finished, Guest, Running};
use crate::workshop::Workshop;

/// It holds no kernel itself, and depends on the current one.
const KERNEL_PACKAGE: &str = "linux-image-cloud-arm64";
const PACKAGES: [&str; 6] = ["busybox-static", "libc6", "libgcc-s1", "libstdc++6", "openjdk-17-jre-headless", "zlib1g"];
/// The modules of Linux that a network card takes, in the order in which they are loaded.
const NETWORK_DRIVERS: [&str; 6] = ["virtio_ring", "virtio", "virtio_mmio", "failover", "net_failover", "virtio_net"];
/// The same for a disk.
const DISK_DRIVERS: [&str; 4] = ["virtio_ring", "virtio", "virtio_mmio", "virtio_blk"];
const JAVA: &str = "/usr/lib/jvm/java-17-openjdk-arm64/bin/java";
/// The start of the guest's `init`. `run ARGS` runs a JVM, and then prints a report that [`read_reports`] reads.
const PRELUDE: &str = r#"#!/bin/busybox sh
/bin/busybox mkdir -p /proc /sys /tmp
/bin/busybox mount -t proc proc /proc
/bin/busybox mount -t sysfs sysfs /sys
/bin/busybox mount -t devtmpfs devtmpfs /dev
run() {
    read start idle </proc/uptime
    "$@" </dev/null >/tmp/stdout 2>/tmp/stderr
    status=$?
    read end idle </proc/uptime
    /bin/busybox awk '{ print "stdout:" $0 }' /tmp/stdout
    /bin/busybox awk '{ print "stderr:" $0 }' /tmp/stderr
    echo "ended:$status $start $end"
}
"#;

/// The machine that HotSpot runs on.
pub struct Peer {
    pub cpus: u32,
    pub megabytes: u32,
    pub counts_instructions: bool,
}

impl Peer {
    /// Boots Linux once, and runs `java COMMAND` for each of `commands`. Returns each JVM's stdout and lifetime.
    pub fn run_each(
        &self,
        workshop: &Workshop,
        class_path: &[PathBuf],
        commands: &[Vec<String>],
        planned: Duration,
    ) -> Result<Vec<Finished>> {
        let (kernel, initrd) = Self::prepare(workshop, class_path, commands, "")?;
        let console = self.guest(&kernel, &initrd).run(workshop, planned)?.console;
        let runs = read_reports(&console)?;
        ensure!(runs.len() == commands.len(), "HotSpot's guest stopped early:\n{console}");
        Ok(runs)
    }

    /// Boots Linux with a network card, to which `ports` lead, and has it run `java COMMAND`.
    pub fn serve(
        &self,
        workshop: &Workshop,
        class_path: &[PathBuf],
        command: Vec<String>,
        ports: &[u16],
    ) -> Result<Running> {
        let drivers = NETWORK_DRIVERS.map(|name| format!("insmod /drivers/{name}.ko"));
        let steps = drivers.iter().map(String::as_str).chain([
            "ip link set lo up",
            "ip link set eth0 up",
            "ip address add 10.0.2.15/24 dev eth0",
        ]);
        let setup: String = steps.map(|step| format!("/bin/busybox {step}\n")).collect();
        // What the server prints is wanted at once, and not in a report at its end.
        let (kernel, initrd) = Self::prepare(workshop, class_path, &[command], &(setup + "run() { \"$@\"; }\n"))?;
        Guest { ports, ..self.guest(&kernel, &initrd) }.start(workshop)
    }

    /// Boots Linux with the ext4 image `disk` at `/data`, and has it run `java COMMAND`.
    pub fn run_on_disk(
        &self,
        workshop: &Workshop,
        classes: &Path,
        command: Vec<String>,
        disk: &Path,
    ) -> Result<Finished> {
        let drivers = DISK_DRIVERS.map(|name| format!("insmod /drivers/{name}.ko"));
        let steps = drivers.iter().map(String::as_str).chain(["mkdir /data", "mount -t ext4 /dev/vda /data || exit"]);
        let setup: String = steps.map(|step| format!("/bin/busybox {step}\n")).collect();
        let (kernel, initrd) = Self::prepare(workshop, &[classes.into()], &[command], &setup)?;
        let console = Guest { disk: Some(disk), ..self.guest(&kernel, &initrd) }.run(workshop, Duration::ZERO)?.console;
        read_reports(&console)?.pop().with_context(|| format!("HotSpot's guest stopped early:\n{console}"))
    }

    fn guest<'a>(&self, kernel: &'a Path, initrd: &'a Path) -> Guest<'a> {
        let Self { cpus, megabytes, counts_instructions } = *self;
        let boot_line = "console=ttyAMA0 quiet panic=-1".into();
        Guest { initrd: Some(initrd), megabytes, counts_instructions, ..Guest::new(kernel, cpus, boot_line) }
    }

    /// Returns Linux, and a RAM disk that runs the shell's lines in `setup` and then the commands.
    fn prepare(
        workshop: &Workshop,
        class_path: &[PathBuf],
        commands: &[Vec<String>],
        setup: &str,
    ) -> Result<(PathBuf, PathBuf)> {
        let system = workshop.path("hotspot-guest");
        if !NETWORK_DRIVERS
            .iter()
            .chain(&DISK_DRIVERS)
            .all(|name| system.join(format!("root/drivers/{name}.ko")).exists())
        {
            _ = fs::remove_dir_all(&system);
            fs::rename(fetch(workshop).context("cannot fetch HotSpot's guest, which takes Debian's apt")?, &system)?;
        }
        let extras = workshop.fresh_folder("hotspot-extras")?;
        let mut entries = Vec::new();
        for (index, entry) in class_path.iter().enumerate() {
            copy(entry, &extras.join(format!("classes{index}")))?;
            entries.push(format!("/classes{index}"));
        }
        let mut script = PRELUDE.to_owned() + setup;
        for command in commands {
            let words: Vec<String> = command.iter().map(|word| quoted(word)).collect();
            script += &format!("run {JAVA} -Dfile.encoding=UTF-8 -cp {} {}\n", entries.join(":"), words.join(" "));
        }
        fs::write(extras.join("init"), script + "/bin/busybox umount /data 2>/dev/null\n/bin/busybox poweroff -f\n")?;
        fs::set_permissions(extras.join("init"), fs::Permissions::from_mode(0o755))?;
        let (kernel, initrd) = (system.join("kernel"), workshop.path("hotspot.cpio"));
        archive(&[&system.join("root"), &extras], &initrd)?;
        Ok((kernel, initrd))
    }
}

/// Runs `java ARGUMENTS`, with the classes of `source` on the class path.
pub fn run(
    workshop: &Workshop,
    source: &str,
    arguments: &str,
    cpus: u32,
    megabytes: u32,
    planned: Duration,
) -> Result<Finished> {
    let classes = workshop.fresh_folder("hotspot-classes")?;
    Workshop::compile(source, &classes)?;
    let command = arguments.split_whitespace().map(Into::into).collect();
    let peer = Peer { cpus, megabytes, counts_instructions: false };
    Ok(peer.run_each(workshop, &[classes], &[command], planned)?.remove(0))
}

/// `word` as the guest's shell must be given it.
fn quoted(word: &str) -> String {
    format!("'{}'", word.replace('\'', r"'\''"))
}

/// Picks the JVMs' reports from the console, which Linux writes to as well. Each JVM must have succeeded.
fn read_reports(console: &str) -> Result<Vec<Finished>> {
    let (mut runs, mut stdout, mut stderr) = (Vec::new(), String::new(), String::new());
    for (tag, text) in console.lines().filter_map(|line| line.split_once(':')) {
        match tag {
            "stdout" => stdout.extend([text, "\n"]),
            "stderr" => stderr.extend([text, "\n"]),
            "ended" => {
                let numbers: Vec<f64> = text.split(' ').map(str::parse).collect::<Result<_, _>>()?;
                let [0.0, start, end] = numbers[..] else { bail!("HotSpot failed:\n{stdout}{stderr}") };
                runs.push(Finished { elapsed: Duration::try_from_secs_f64(end - start)?, console: take(&mut stdout) });
                stderr.clear();
            }
            _ => {}
        }
    }
    Ok(runs)
}

/// Copies a file or a folder.
fn copy(from: &Path, to: &Path) -> Result<()> {
    if !from.is_dir() {
        return fs::copy(from, to).map(drop).with_context(|| format!("cannot copy {}", from.display()));
    }
    fs::create_dir(to)?;
    for entry in fs::read_dir(from)? {
        let name = entry?.file_name();
        copy(&from.join(&name), &to.join(&name))?;
    }
    Ok(())
}

/// Returns a folder that holds the file `kernel` and the tree `root`.
fn fetch(workshop: &Workshop) -> Result<PathBuf> {
    eprintln!("bench: fetching Debian's arm64 Linux and JRE, about 100 MB");
    let (work, system) = (workshop.fresh_folder("apt")?, workshop.fresh_folder("hotspot-unfinished")?);
    let archive = Archive::open(&work, Sources::System, Some("arm64"))?;
    let kernel = archive.dependency(KERNEL_PACKAGE)?;
    archive.unpack(&kernel, &work.join("linux"))?;
    PACKAGES.iter().try_for_each(|package| archive.unpack(package, &system.join("root")))?;
    fs::rename(work.join("linux/boot").join(kernel.replacen("linux-image", "vmlinuz", 1)), system.join("kernel"))?;
    fs::create_dir(system.join("root/drivers"))?;
    for file in WalkDir::new(work.join("linux")) {
        let file = file?;
        if NETWORK_DRIVERS.iter().chain(&DISK_DRIVERS).any(|name| file.file_name() == &*format!("{name}.ko")) {
            fs::rename(file.path(), system.join("root/drivers").join(file.file_name()))?;
        }
    }
    fs::remove_dir_all(system.join("root/usr/share"))?;
    // Where Debian has merged these into /usr, no package that is fetched here holds the link.
    for name in ["bin", "lib"].into_iter().filter(|name| !system.join("root").join(name).exists()) {
        std::os::unix::fs::symlink(format!("usr/{name}"), system.join("root").join(name))?;
    }
    fs::remove_dir_all(work)?;
    Ok(system)
}

/// Writes the contents of `trees` as one archive that Linux unpacks at boot.
fn archive(trees: &[&Path], output: &Path) -> Result<()> {
    let mut file = BufWriter::new(File::create(output)?);
    for tree in trees {
        for entry in WalkDir::new(tree).min_depth(1) {
            let entry = entry?;
            let content = match entry.file_type() {
                kind if kind.is_symlink() => fs::read_link(entry.path())?.into_os_string().into_vec(),
                kind if kind.is_file() => fs::read(entry.path())?,
                _ => Vec::new(),
            };
            let header = NewcBuilder::new(&entry.path().strip_prefix(tree)?.to_string_lossy());
            let mut member = header.mode(entry.metadata()?.mode()).write(&mut file, content.len().try_into()?);
            member.write_all(&content)?;
            member.finish()?;
        }
    }
    Ok(cpio::newc::trailer(file)?.flush()?)
}

#[cfg(test)]
mod tests {
    #[test]
    fn reports_are_picked_from_the_console() {
        let console = "[ 0.1] pci: none\r\nstdout:a: 1\r\nstdout:\r\nstderr:hm\r\nended:0 2.00 3.50\r\nended:0 4 5\r\n";
        let runs = super::read_reports(console).unwrap();
        let runs: Vec<_> = runs.iter().map(|run| (&*run.console, run.elapsed.as_millis())).collect();
        assert_eq!(runs, [("a: 1\n\n", 1500), ("", 1000)]);
        let failure = super::read_reports("stderr:no such class\r\nended:1 2 3\r\n").err().unwrap();
        assert!(failure.to_string().contains("no such class"));
    }

    #[test]
    fn the_shell_takes_a_word_as_it_is() {
        let word = "it's $HOME; `a` \\ \"b\"";
        let script = format!("printf %s {}", super::quoted(word));
        assert_eq!(crate::workshop::output_of(std::process::Command::new("sh").args(["-c", &script])).unwrap(), word);
    }
}
