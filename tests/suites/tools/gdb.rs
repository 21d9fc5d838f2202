//! `--gdb`, with the real gdb.

use std::process::Command;

use burin_tests::{Dialogue, Run, Scratch};

use crate::{assert_in_order, line_of, scratch_with};

fn session(options: &str, commands: &[&str]) -> String {
    session_in(&scratch_with("Account"), &format!("Account.java {options}"), commands, "Ada has 30")
}

/// What gdb prints for `commands`. The program must then run to its end, and print `output`.
fn session_in(scratch: &Scratch, words: &str, commands: &[&str], output: &str) -> String {
    let mut run = Dialogue::start(scratch.run(&format!("{words} --gdb=0")));
    run.expect("gdb-multiarch -x '");
    let mut gdb = Command::new("gdb-multiarch");
    gdb.args(["-batch", "-nx", "-iex", "set debuginfod enabled off", "-x", &run.expect("'\n")]);
    let gdb = gdb.args(commands.iter().chain(&["delete", "detach"]).flat_map(|command| ["-ex", command])).finish();
    let text = gdb.text() + &gdb.stderr;
    run.expect(output);
    assert_eq!(run.finish(), Some(0), "{text}");
    text
}

#[test]
fn a_line_of_java_has_locals_and_a_backtrace_into_rust() {
    let (deposit, store, call) = (line_of("DEPOSIT"), line_of("STORE"), line_of("CALL"));
    let commands = [
        &format!("break Account.java:{deposit}"),
        "continue",
        "bt",
        "next",
        "info locals",
        "print *this",
        "print note->value->length",
        "up",
        "print amounts->data[1]",
        "continue",
        "continue",
        "bt",
    ];
    assert_in_order(
        &session("", &commands),
        &[
            &format!(r"#0  Account.deposit \(this=0x\w+, amount=10, note=0x\w+\) at \S*Account.java:{deposit}"),
            &format!(r"#1 .* Account.main \(args=0x\w+\) at \S*Account.java:{call}"),
            r"#2 .* art_quick_invoke_static_stub",
            r"run_main.* at \S*runtime/src/vm/launch.rs:\d+",
            &format!(r"{store}\s+balance = total;"),
            "rate = 0.5\ntotal = 9\n",
            r"\$1 = \{.*balance = 0",
            r"\$2 = 5",
            r"\$3 = 20",
            "amount=20",
            r"#0  Account.deposit \(this=0x\w+, amount=3,",
            r"java.lang.Iterable.forEach \(\) at java/lang/Iterable.java:\d+",
            "Account.main",
        ],
    );
}

#[test]
fn a_backtrace_from_rust_passes_stubs_and_nterp() {
    let commands = ["break artThrowArrayBoundsFromCode", "continue", "bt"];
    let start = [r"#\d.*artThrowArrayBoundsFromCode.* at \S*helpers.rs:\d+", "art_quick_throw_array_bounds"];
    assert_in_order(
        &session("", &commands),
        &[&start[..], &["Account.main", "art_quick_invoke_static_stub", "run_main"]].concat(),
    );
    assert_in_order(
        &session("--tier nterp", &commands),
        &[&start[..], &["nterp", "art_quick_invoke_static_stub", "run_main"]].concat(),
    );
}

#[test]
fn a_variable_that_no_code_reads_still_has_its_value() {
    let source = "public class Unread {
        public static void main(String[] args) {
            int count = args.length + 5;
            try {
                System.out.println(args[0]);
            } catch (NullPointerException first) {
                return;
            } catch (RuntimeException second) {
                int copy = count;
                System.out.println(\"the end\");
            }
        }
    }";
    let commands = ["break Unread.java:10", "continue", "print copy", "print second->detailMessage->value->length"];
    let text = session_in(&Scratch::with(&[("Unread.java", source)]), "Unread.java", &commands, "the end");
    assert_in_order(&text, &[r"\$1 = 5\n", &format!(r"\$2 = {}\n", "Index 0 out of bounds for length 0".len())]);
}
