//! QEMU as a child that cannot outlive its run.
//!
//! A watchdog thread owns the child and kills it when the time is up or the [`Process`] is dropped, so a timeout
//! works even while the caller is stuck writing output. On Linux the child also dies with a parent that is killed.

use std::io::{self, Read};
use std::os::fd::{AsRawFd, OwnedFd};
use std::process::{Child, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// A running QEMU.
pub struct Process {
    pub id: u32,
    /// Never used to send: dropping it is the watchdog's signal.
    alive: Sender<()>,
    watchdog: JoinHandle<io::Result<(bool, ExitStatus)>>,
    stderr: JoinHandle<Vec<u8>>,
}

/// How QEMU ended.
pub struct End {
    pub timed_out: bool,
    pub status: ExitStatus,
    /// Its stderr. Empty after a timeout.
    pub message: String,
}

impl Process {
    /// Starts `command`, and returns the two ends of its serial line as well.
    pub fn spawn(mut command: Command, timeout: Option<Duration>) -> io::Result<(Self, ChildStdin, ChildStdout)> {
        #[cfg(target_os = "linux")]
        die_with_parent(&mut command);
        #[cfg(target_os = "linux")]
        block_requests_to_end(&mut command);
        ignore_quit(&mut command);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let (Some(stdin), Some(stdout), Some(mut stderr)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            unreachable!("all three streams are piped");
        };
        let (id, (alive, dropped)) = (child.id(), mpsc::channel());
        let watchdog = thread::spawn(move || watch(child, &dropped, timeout));
        let stderr = thread::spawn(move || {
            let mut message = Vec::new();
            // What was read before an error is still worth showing.
            let _ = stderr.read_to_end(&mut message);
            message
        });
        Ok((Self { id, alive, watchdog, stderr }, stdin, stdout))
    }

    /// Kills QEMU if it still runs, and waits for it.
    pub fn stop(self) -> io::Result<End> {
        drop(self.alive);
        let (timed_out, status) = self.watchdog.join().expect("the watchdog does not panic")?;
        let message = if timed_out { Vec::new() } else { self.stderr.join().expect("the reader does not panic") };
        Ok(End { timed_out, status, message: String::from_utf8_lossy(&message).trim_end().into() })
    }
}

/// Lets the child of `command` have `stream`, and returns the number that it has there.
pub fn hand_down(command: &mut Command, stream: impl Into<OwnedFd>) -> i32 {
    use std::os::unix::process::CommandExt;
    let descriptor = stream.into();
    let number = descriptor.as_raw_fd();
    // The closure owns the descriptor, so this process's copy is closed with the command.
    let keep_open = move || {
        // SAFETY: this only clears the flag that would close the descriptor, and touches no memory.
        if unsafe { libc::fcntl(descriptor.as_raw_fd(), libc::F_SETFD, 0) } == 0 {
            Ok(())
        } else {
            Err(io::Error::last_os_error())
        }
    };
    // SAFETY: the closure makes one system call, and neither allocates nor locks, so it may run after a fork.
    unsafe { command.pre_exec(keep_open) };
    number
}

fn watch(mut child: Child, dropped: &Receiver<()>, timeout: Option<Duration>) -> io::Result<(bool, ExitStatus)> {
    let timed_out = dropped.recv_timeout(timeout.unwrap_or(Duration::MAX)) == Err(RecvTimeoutError::Timeout);
    child.kill()?;
    Ok((timed_out, child.wait()?))
}

/// A terminal sends Ctrl-\ to QEMU as well, and it is meant for the monitor.
fn ignore_quit(command: &mut Command) {
    use std::os::unix::process::CommandExt;
    // SAFETY: `signal` touches no memory and neither allocates nor locks, so it may run after a fork.
    unsafe {
        command.pre_exec(|| {
            libc::signal(libc::SIGQUIT, libc::SIG_IGN);
            Ok(())
        })
    };
}

/// A terminal sends Ctrl-C to QEMU as well, and so does `timeout` its signal. Both are meant for the program. QEMU would
/// install a handler over one that is ignored, so they are blocked. That is safe only where QEMU dies with its parent.
#[cfg(target_os = "linux")]
fn block_requests_to_end(command: &mut Command) {
    use std::os::unix::process::CommandExt;
    // SAFETY: these calls touch only the set, and neither allocate nor lock, so they may run after a fork.
    unsafe {
        command.pre_exec(|| {
            let mut signals = std::mem::zeroed();
            libc::sigemptyset(&mut signals);
            libc::sigaddset(&mut signals, libc::SIGINT);
            libc::sigaddset(&mut signals, libc::SIGTERM);
            libc::sigprocmask(libc::SIG_BLOCK, &signals, std::ptr::null_mut());
            Ok(())
        })
    };
}

/// Has Linux kill the child when the spawning thread ends, which `Machine::run` only does by dying.
#[cfg(target_os = "linux")]
fn die_with_parent(command: &mut Command) {
    use std::os::unix::process::{CommandExt, parent_id};

    let parent = std::process::id();
    let request = move || {
        // SAFETY: this request takes a signal number and touches no memory.
        if unsafe { libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL as libc::c_ulong) } != 0 {
            return Err(io::Error::last_os_error());
        }
        // The parent may have died before the request was made.
        if parent_id() == parent { Ok(()) } else { Err(io::ErrorKind::Interrupted.into()) }
    };
    // SAFETY: the closure makes two system calls and neither allocates nor locks, so it may run after a fork.
    unsafe { command.pre_exec(request) };
}
