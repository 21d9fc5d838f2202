//! Plain QEMU, with the same machine for whatever is measured.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use wait_timeout::ChildExt;

use crate::workshop::Workshop;

/// How long a guest may take beyond the time that it was told to run for.
pub const PATIENCE: Duration = Duration::from_secs(900);

/// With these, QEMU's clock ticks a nanosecond for each instruction that any core executes, and skips idle time.
pub const COUNT_INSTRUCTIONS: [&str; 2] = ["-icount", "shift=0,sleep=off"];

/// A machine and what it boots.
pub struct Guest<'a> {
    pub kernel: &'a Path,
    pub initrd: Option<&'a Path>,
    pub cpus: u32,
    pub megabytes: u32,
    pub boot_line: String,
    pub counts_instructions: bool,
    /// As under `burin run`.
    pub has_huge_pages: bool,
    /// The ports of the host's loopback that lead to it. With none it has no network card, and it never reaches out.
    pub ports: &'a [u16],
    /// The image of a disk that it may write.
    pub disk: Option<&'a Path>,
}

impl<'a> Guest<'a> {
    /// The machine of the README's plain QEMU command, with huge pages.
    pub fn new(kernel: &'a Path, cpus: u32, boot_line: String) -> Self {
        Self {
            kernel,
            initrd: None,
            cpus,
            megabytes: 512,
            boot_line,
            counts_instructions: false,
            has_huge_pages: true,
            ports: &[],
            disk: None,
        }
    }

    pub fn start(&self, workshop: &Workshop) -> Result<Running> {
        let qemu = std::env::var_os("BURIN_QEMU").filter(|path| !path.is_empty());
        let mut command = Command::new(qemu.unwrap_or_else(|| "qemu-system-aarch64".into()));
        command.args(["-M", "virt", "-cpu", "cortex-a72", "-nographic", "-nic", "none", "-no-reboot"]);
        command.args(["-smp", &self.cpus.to_string(), "-m", &self.megabytes.to_string(), "-append", &self.boot_line]);
        command.arg("-kernel").arg(self.kernel);
        command.args(self.initrd.into_iter().flat_map(|initrd| [Path::new("-initrd"), initrd]));
        command.args(COUNT_INSTRUCTIONS.iter().filter(|_| self.counts_instructions));
        if !self.ports.is_empty() {
            let rules: String =
                self.ports.iter().map(|port| format!(",hostfwd=tcp:127.0.0.1:{port}-:{port}")).collect();
            command.args([
                "-netdev",
                &format!("user,id=n,restrict=on{rules}"),
                "-device",
                "virtio-net-device,netdev=n",
            ]);
        }
        if let Some(disk) = self.disk {
            let drive = format!("if=none,id=d,format=raw,file={}", disk.display().to_string().replace(',', ",,"));
            command.args(["-drive", &drive, "-device", "virtio-blk-device,drive=d"]);
        }
        if self.has_huge_pages {
            burin_qemu::ask_for_huge_pages(&mut command);
        }
        let console = workshop.path("console.txt");
        command.stdin(Stdio::null()).stdout(File::create(&console)?);
        let started = Instant::now();
        Ok(Running { qemu: command.spawn().with_context(|| format!("cannot run {command:?}"))?, console, started })
    }

    /// Runs the guest, which was told to run for `planned`, until it powers off.
    pub fn run(&self, workshop: &Workshop, planned: Duration) -> Result<Finished> {
        let mut running = self.start(workshop)?;
        let status = running.qemu.wait_timeout(planned + PATIENCE)?;
        let (elapsed, console) = (running.started.elapsed(), running.console()?);
        ensure!(status.is_some_and(|status| status.success()), "the guest did not power off. It printed:\n{console}");
        Ok(Finished { elapsed, console })
    }
}

/// A QEMU that is killed on drop.
pub struct Running {
    qemu: Child,
    console: PathBuf,
    pub started: Instant,
}

impl Running {
    /// What the guest has printed so far.
    pub fn console(&self) -> Result<String> {
        Ok(String::from_utf8_lossy(&fs::read(&self.console)?).into())
    }

    /// Has a forwarded port take a burst of calls, as it does under `burin run`.
    pub fn lengthen_backlog(&self, port: u16) {
        burin_qemu::lengthen_backlog(self.qemu.id(), port);
    }

    pub fn has_ended(&mut self) -> Result<bool> {
        Ok(self.qemu.try_wait()?.is_some())
    }

    /// The host CPU time that all of QEMU's threads have used.
    pub fn cpu_time(&self) -> Result<Duration> {
        let stat = fs::read_to_string(format!("/proc/{}/stat", self.qemu.id())).context("this needs Linux's /proc")?;
        // User and system time are the 12th and 13th fields after the name, in hundredths of a second.
        let fields = stat.rsplit(')').next().unwrap_or_default().split_whitespace();
        let ticks: u64 = fields.skip(11).take(2).map(str::parse::<u64>).sum::<Result<_, _>>()?;
        Ok(Duration::from_millis(10 * ticks))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // Either fails only if QEMU is gone already.
        let _ = self.qemu.kill().and_then(|()| self.qemu.wait());
    }
}

/// What a guest left.
pub struct Finished {
    pub elapsed: Duration,
    pub console: String,
}

impl Finished {
    /// The number that the program or `--stats` printed as `name=NUMBER`.
    pub fn value(&self, name: &str) -> Result<f64> {
        let mut words = self.console.split_whitespace();
        let value = words.find_map(|word| word.strip_prefix(name)?.strip_prefix('=')?.parse().ok());
        value.with_context(|| format!("the guest printed no {name}:\n{}", self.console))
    }
}
