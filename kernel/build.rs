//! Links the binaries with the workspace's `linker.ld`.

#![forbid(unsafe_code)]

fn main() {
    let package = std::env::var("CARGO_MANIFEST_DIR").expect("cargo names the package's folder");
    println!("cargo::rerun-if-changed=../linker.ld");
    println!("cargo::rustc-link-arg-bins=--script={package}/../linker.ld");
    // Each crate has its own copies of generic functions, and those that came out alike need be there only once.
    println!("cargo::rustc-link-arg-bins=--icf=all");
}
