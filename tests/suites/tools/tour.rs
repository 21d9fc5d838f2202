//! Runs every command in `docs/tour`, and compares what it prints with what the chapter shows. `BLESS=1` rewrites that.
//!
//! Addresses, times and large sizes depend on the JDK's build and on the machine, so any one of those matches another.

use std::fs;
use std::process::Command;

use burin_tests::{Run, Scratch, burin, cache, root};
use regex_lite::{Captures, Regex};

fn normalised(output: &str) -> String {
    let varying = Regex::new(
        r" *\b(0x[0-9a-f]{5,}|\d+\.\d+|\d{4,} (bytes|classes|are|initialised)|\d+ (ms|KiB|words|-> \d+ KiB))",
    )
    .unwrap();
    varying.replace_all(output, "#").into()
}

fn check(chapter: &str) {
    let (folder, scratch) = (root().join("docs/tour"), Scratch::with(&[]));
    for file in fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap()) {
        fs::copy(file.path(), scratch.path(file.file_name().to_str().unwrap())).unwrap();
    }
    let binaries = std::path::Path::new(burin().get_program()).parent().unwrap().to_owned();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let (page, mut commands) = (fs::read_to_string(folder.join(chapter)).unwrap(), 0);
    let blocks = Regex::new(r"(?s)```console\n\$ ([^\n]*)\n(.*?)```").unwrap();
    let fresh = blocks.replace_all(&page, |block: &Captures<'_>| {
        commands += 1;
        let mut shell = scratch.command(Command::new("timeout"), "600 bash -c");
        let output = shell
            .arg(format!("exec 2>&1; {}", &block[1]))
            .env("PATH", &path)
            .env("BURIN_CACHE", cache())
            .finish()
            .exits(0)
            .text();
        let is_same = normalised(&output) == normalised(&block[2]);
        assert!(is_same || std::env::var_os("BLESS").is_some(), "{chapter}: `{}` prints:\n{output}", &block[1]);
        format!("```console\n$ {}\n{}```", &block[1], if is_same { &block[2] } else { &output })
    });
    if fresh != page {
        fs::write(folder.join(chapter), &*fresh).unwrap();
    }
    assert!(commands > 0 && commands == page.matches("\n$ ").count(), "{chapter} has a command that is not checked");
    for link in Regex::new(r"\]\(([^)#]+)").unwrap().captures_iter(&page) {
        assert!(folder.join(&link[1]).exists(), "{chapter} links to {}", &link[1]);
    }
    for quoted in Regex::new(r"(?s)\]\((\w+\.(?:java|c))\):\n\n```\w+\n(.*?)```").unwrap().captures_iter(&page) {
        assert_eq!(fs::read_to_string(folder.join(&quoted[1])).unwrap(), &quoted[2], "{chapter} misquotes its program");
    }
}

macro_rules! chapters {
    ($($name:ident = $file:literal,)*) => {
        $(#[test]
        fn $name() {
            check($file);
        })*

        #[test]
        fn no_chapter_is_left_out() {
            let entries = fs::read_dir(root().join("docs/tour")).unwrap();
            let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
            let mut chapters = Vec::from_iter(names.filter(|name| name.ends_with(".md") && name != "README.md"));
            chapters.sort();
            assert_eq!(chapters, [$($file),*]);
        }
    };
}

chapters! {
    reset = "01-reset.md",
    image = "02-image.md",
    class = "03-class.md",
    call = "04-call.md",
    frames = "05-frames.md",
    interpreters = "06-interpreters.md",
    suspension = "07-suspension.md",
    collection = "08-collection.md",
    jni = "09-jni.md",
    jit = "10-jit.md",
}
