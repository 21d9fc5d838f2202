//! The `// key: words` comments with which a Java test may start.

use burin_abi::bootargs;

/// How to build and run a Java test.
#[derive(Debug, Default)]
pub struct Header {
    /// `burin:` options of `burin build`.
    pub build_options: Vec<String>,
    /// `keep:` patterns for `--keep`. With this line, even if it is empty, the program also runs shrunk.
    pub keep: Option<Vec<String>>,
    /// `release:` the oldest Java that it runs on, if that is not the oldest of all.
    pub release: Option<u32>,
    /// `options:` that `java` and burin both take.
    pub options: Vec<String>,
    /// `heap:` the heap's limit.
    pub heap: Option<String>,
    /// `cpus:` the numbers of cores to try.
    pub cpus: Vec<String>,
    /// `jars:` libraries.
    pub jars: Vec<String>,
    /// `args:` the program's arguments.
    pub args: Vec<String>,
    /// `stdin:` the program's input.
    pub stdin: String,
    /// `status:` the exit status, so that a test that crashes on both JVMs does not pass.
    pub status: i32,
}

impl Header {
    /// Words are quoted as boot arguments are, but with `\x{HEX}`: Java reads a backslash and `u` even in a comment.
    pub fn parse(source: &str) -> Self {
        let mut header = Self::default();
        for line in source.lines().map_while(|line| line.strip_prefix("// ")) {
            let (key, value) = line.split_once(':').unwrap_or((line, ""));
            let words = bootargs::split(&value.replace(r"\x{", r"\u{")).unwrap();
            match key {
                "burin" => header.build_options.extend(words),
                "keep" => header.keep.get_or_insert_default().extend(words),
                "release" => header.release = Some(words.concat().parse().unwrap()),
                "options" => header.options.extend(words),
                "heap" => header.heap = Some(words.concat()),
                "cpus" => header.cpus.extend(words),
                "jars" => header.jars.extend(words),
                "args" => header.args.extend(words),
                "stdin" => header.stdin.extend(words),
                "status" => header.status = words.concat().parse().unwrap(),
                _ => panic!("unknown header line: {line}"),
            }
        }
        header
    }
}
