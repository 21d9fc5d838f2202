//! The copy of libcore that is embedded in this binary. Its *API* is the classes that it offers to programs and that
//! the JDK lacks: `burin.board` and `dalvik`.

use std::path::Path;

/// Class files by path, such as `java/lang/Object.class`.
pub const CLASSES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/libcore.rs"));
/// The API's sources by path, such as `burin/board/Gpio.java`.
pub const API_SOURCES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/api.rs"));

/// The API's class files by path.
pub fn api_classes() -> impl Iterator<Item = (&'static str, &'static [u8])> {
    let is_public =
        |path: &str| API_SOURCES.iter().any(|source| Path::new(source.0).parent() == Path::new(path).parent());
    CLASSES.iter().copied().filter(move |class| is_public(class.0))
}

/// All of its classes, as the image builder takes them.
pub fn class_files() -> Vec<burin_dexer::ClassFile> {
    let class = |&(path, bytes): &(&str, &[u8])| burin_dexer::ClassFile {
        origin: format!("libcore/{path}"),
        bytes: bytes.into(),
    };
    CLASSES.iter().map(class).collect()
}
