//! The `burin` command as its users meet it. Tests of Java's semantics are the programs under `java/`.

mod bad_input;
mod counters;
mod deoptimization;
mod dex;
mod exhaustion;
mod faults;
mod heap;
mod images;
mod inputs;
mod install;
mod jit;
mod jni;
mod library;
mod linking;
mod mutants;
mod nterp;
mod releases;
mod running;
mod shrink;
mod threads;
mod warnings;

/// The source of a class whose main method has this body.
fn program(class: &str, body: &str) -> String {
    format!("public class {class} {{ public static void main(String[] args) throws Exception {{ {body} }} }}")
}

/// The source of a class that prints its name.
fn greeter(class: &str) -> String {
    program(class, &format!("System.out.println(\"{class}\");"))
}
