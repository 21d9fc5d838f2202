//! The `burin` command as its users meet it. Tests of Java's semantics are the programs under `java/`.

#![forbid(unsafe_code)]

mod applications;
mod bad_input;
mod budget;
mod class_files;
mod class_path;
mod counters;
mod deoptimization;
mod dex;
mod disk_images;
mod exhaustion;
mod faults;
mod heap;
mod images;
mod inputs;
mod install;
mod jdk_disk;
mod jit;
mod jni;
mod library;
mod library_cache;
mod limits;
mod linking;
mod mutants;
mod network;
mod nterp;
mod packing;
mod releases;
mod running;
mod shrink;
mod signals;
mod storage;
mod threads;
mod unloading;
mod warnings;

use burin_abi::{container, packed};
use burin_tests::{Run, Scratch};

/// The source of a class whose main method has this body.
fn program(class: &str, body: &str) -> String {
    format!("public class {class} {{ public static void main(String[] args) throws Exception {{ {body} }} }}")
}

/// The source of a class that prints its name.
fn greeter(class: &str) -> String {
    program(class, &format!("System.out.println(\"{class}\");"))
}

/// A folder with `app.img`, the image of a source that has one public class.
fn built(source: &str) -> Scratch {
    let class = source.split_once("public class ").unwrap().1.split(' ').next().unwrap();
    let scratch = Scratch::with(&[(&format!("{class}.java"), source)]);
    scratch.burin(&format!("build {class}.java -o app.img")).finish().exits(0);
    scratch
}

/// The option for a machine with `spare` megabytes of RAM beside the folder's `app.img`, and beside what is set aside
/// for unpacking it.
fn memory_with_spare(scratch: &Scratch, spare: usize) -> String {
    let file = scratch.read("app.img");
    let set_aside = packed::room_to_unpack(container::payload(&file).unwrap());
    format!("--memory {}m", ((file.len() + set_aside) >> 20) + spare)
}

/// Runs `words`, which are a command line for `java`, on the host's JVM and then on burin with each set of `options`.
/// The output must be the same, and is returned.
fn same_as_java(scratch: &Scratch, words: &str, options: &[&str]) -> String {
    let expected = scratch.jdk("java", words).text();
    assert!(!expected.is_empty(), "`java {words}` prints nothing");
    for options in options {
        scratch.run(&format!("{options} {words}")).finish().prints(&expected).exits(0);
    }
    expected
}
