//! `burin api`: writes the classes that libcore offers to programs, and their sources, as jars for an IDE.

use zip::CompressionMethod;

use crate::args::Api;
use crate::failure::{Result, bad_input};
use crate::libcore;
use crate::output::{self, Output};

pub fn write(Api { output, sources }: &Api) -> Result<()> {
    if sources.as_ref() == Some(output) {
        return Err(bad_input!("the classes and the sources cannot both go to {}", output.display()));
    }
    let jar = |files: &mut dyn Iterator<Item = (&str, &'static [u8])>| {
        output::zip(files.map(|(path, bytes)| (path.into(), bytes)), CompressionMethod::Deflated)
    };
    let (output, sources) = (Output::new(output, [])?, sources.as_ref().map(|path| Output::new(path, [])).transpose()?);
    output.write(&[&jar(&mut libcore::api_classes())?])?;
    sources.map_or(Ok(()), |output| output.write(&[&jar(&mut libcore::API_SOURCES.iter().copied())?]))
}
