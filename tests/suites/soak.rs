//! `./x soak [RUNS]`: boots the programs of `java/stress/` again and again with the heap verifier, on 1, 2 and 4 cores.
//!
//! One image runs them all in turn, so that each boot's start-up is paid for once. It stops at the first run that
//! hangs, faults, or prints anything other than what the host JVM does.

#![forbid(unsafe_code)]

use std::fs;

use burin_tests::{Run, Scratch, count_argument, root};

fn main() {
    let runs = count_argument("./x soak", "RUNS", 200);

    let scratch = Scratch::with(&[]);
    let mut classes = Vec::new();
    for entry in fs::read_dir(root().join("tests/java/stress")).unwrap() {
        let path = entry.unwrap().path();
        let class = path.file_stem().unwrap().to_str().unwrap().to_owned();
        scratch.write(&format!("{class}.java"), fs::read(&path).unwrap());
        classes.push(class);
    }
    classes.sort();
    let calls: String = classes.iter().map(|class| format!("{class}.main(args);")).collect();
    scratch.write(
        "Soak.java",
        format!("class Soak {{ public static void main(String[] args) throws Exception {{ {calls} }} }}"),
    );
    scratch.jdk("javac", "-g -d classes Soak.java");
    let expected = scratch.jdk("java", "-cp classes Soak").stdout;
    scratch.burin("build classes --main Soak -o app.img").finish().exits(0);

    for run in 1..=runs {
        for cpus in [1, 2, 4] {
            scratch.run(&format!("app.img --gc-stress --cpus {cpus}")).finish().prints(&expected).exits(0);
        }
        println!("run {run} of {runs}: {} programs passed on 1, 2 and 4 cores", classes.len());
    }
}
