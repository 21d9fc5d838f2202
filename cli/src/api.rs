//! The classes that libcore offers to programs and the JDK lacks: `burin.board` and `dalvik`.

use std::path::Path;

use zip::CompressionMethod;

use crate::args::Api;
use crate::failure::{Result, bad_input};
use crate::image::LIBCORE;
use crate::output::{self, Output};

/// Their sources by path, such as `burin/board/Gpio.java`.
const SOURCES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/api.rs"));

/// Their class files by path.
pub fn classes() -> impl Iterator<Item = (&'static str, &'static [u8])> {
    let is_public = |path: &str| SOURCES.iter().any(|source| Path::new(source.0).parent() == Path::new(path).parent());
    LIBCORE.iter().copied().filter(move |class| is_public(class.0))
}

/// `burin api`.
pub fn write(Api { output, sources }: &Api) -> Result<()> {
    if sources.as_ref() == Some(output) {
        return Err(bad_input!("the classes and the sources cannot both go to {}", output.display()));
    }
    let jar = |files: &mut dyn Iterator<Item = (&str, &'static [u8])>| {
        output::zip(files.map(|(path, bytes)| (path.into(), bytes)), CompressionMethod::Deflated)
    };
    let (output, sources) = (Output::new(output, [])?, sources.as_ref().map(|path| Output::new(path, [])).transpose()?);
    output.write(&[&jar(&mut classes())?])?;
    sources.map_or(Ok(()), |output| output.write(&[&jar(&mut SOURCES.iter().copied())?]))
}
