//! The launcher's own duties: clear errors, timeouts, and leaving nothing behind.

use std::io::{self, Read};

use burin_qemu::Error;

use super::*;

fn error_of(machine: &Machine, image: &Path) -> String {
    machine.run(image, &["heap"], io::empty(), io::sink(), io::sink()).unwrap_err().to_string()
}

#[test]
fn what_cannot_be_booted_is_named() {
    let no_qemu = Machine { qemu: Some("no-such-qemu".into()), ..machine(128, &[]) };
    assert!(error_of(&no_qemu, &IMAGE).starts_with("cannot find no-such-qemu: install QEMU"));
    let machine = machine(128, &[]);
    assert!(error_of(&machine, Path::new("no-such.img")).starts_with("cannot read no-such.img: "));
    assert!(error_of(&machine, &save("text.img", b"hello")).ends_with("text.img: not a burin image"));
    assert!(error_of(&machine, &save("cut.img", &KERNEL[..5000])).contains("cut short: 5000 of"));
    assert!(matches!(burin_qemu::flatten(b"hello"), Err(Error::BadKernel(_))));
}

#[test]
fn qemus_own_complaint_is_passed_on() {
    let outcome = run_image(&machine(128, &["no-such-option=1"]), &IMAGE, &[], b"").outcome;
    let Outcome::QemuDied { status, message } = outcome else { panic!("{outcome:?}") };
    assert!(status.code() == Some(1) && message.contains("no-such-option"), "{status}: {message}");
}

#[test]
fn a_path_may_hold_commas_and_spaces() {
    let image = save("a, b,,c=d.img", &KERNEL);
    run_image(&machine(128, &[]), &image, &["commit"], b"").passed(&["commit"]);
}

#[test]
fn a_hung_program_times_out() {
    let machine = Machine { timeout: Some(Duration::from_millis(300)), ..machine(128, &[]) };
    assert_eq!(run_image(&machine, &IMAGE, &["hang"], b"").outcome, Outcome::TimedOut);
}

struct Broken;

impl Read for Broken {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::other("broken"))
    }
}

#[test]
fn stdin_is_touched_only_if_the_program_reads() {
    let run = |check| machine(128, &[]).run(&IMAGE, &[check], Broken, io::sink(), io::sink());
    assert_eq!(run("timeouts").unwrap(), Outcome::Exited(0));
    assert_eq!(run("echo").unwrap_err().to_string(), "cannot read the program's input: broken");
}

#[cfg(target_os = "linux")]
mod leftovers {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;
    use std::time::Instant;

    use super::*;

    /// A machine whose QEMU notes its process id in the file `name`.
    fn noting_pid(name: &str) -> (Machine, PathBuf) {
        let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        (Machine { extra_args: vec!["-pidfile".into(), file.clone().into()], ..machine(128, &[]) }, file)
    }

    fn is_running(pid_file: &Path) -> bool {
        let pid = std::fs::read_to_string(pid_file).unwrap();
        std::fs::read_to_string(format!("/proc/{}/stat", pid.trim())).is_ok_and(|stat| !stat.contains(") Z "))
    }

    #[test]
    fn a_closed_pipe_ends_qemu() {
        let (machine, pid_file) = noting_pid("closed.pid");
        let closed = io::pipe().unwrap().1;
        let result = machine.run(&IMAGE, &["writers", "hang"], io::empty(), closed, io::sink());
        assert!(matches!(result, Err(Error::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe));
        assert!(!is_running(&pid_file));
    }

    /// Runs a copy of itself as the launcher, and kills that.
    #[test]
    fn a_killed_launcher_takes_qemu_with_it() {
        let (machine, pid_file) = noting_pid("killed.pid");
        if let Some(image) = std::env::var_os("LAUNCH_IMAGE") {
            machine.run(image.as_ref(), &["commit", "hang"], io::empty(), io::sink(), io::stderr()).unwrap();
            return;
        }
        let mut launcher = Command::new(std::env::current_exe().unwrap())
            .arg("a_killed_launcher_takes_qemu_with_it")
            .env("LAUNCH_IMAGE", &*IMAGE)
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(launcher.stderr.take().unwrap()).lines();
        assert_eq!(lines.next().unwrap().unwrap(), "ok commit");
        assert!(is_running(&pid_file));
        launcher.kill().unwrap();
        launcher.wait().unwrap();
        let deadline = Instant::now() + Duration::from_secs(60);
        while is_running(&pid_file) {
            assert!(Instant::now() < deadline, "QEMU outlived its launcher");
            std::thread::sleep(Duration::from_millis(10));
        }
    }
}
