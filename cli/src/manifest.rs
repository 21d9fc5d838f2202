//! What the main section of a jar's manifest asks of the launcher.

use std::path::{Path, PathBuf};

use burin_dexer::archive::Archive;
use percent_encoding::percent_decode_str;

use crate::failure::{Failure, Result};

pub struct Manifest {
    pub main_class: Option<String>,
    /// `Launcher-Agent-Class`
    pub agent: Option<String>,
    /// `Add-Opens` and `Add-Exports`, as boot arguments.
    pub grants: Vec<String>,
    class_path: String,
}

impl Manifest {
    pub fn of(archive: &Archive) -> Self {
        let grants = |attribute: &str| -> Vec<String> {
            let (list, option) = (archive.manifest_attribute(attribute).unwrap_or_default(), attribute.to_lowercase());
            let packages = list.split_ascii_whitespace().filter(|package| package.contains('/'));
            packages.map(|package| format!("--{option}={package}=ALL-UNNAMED")).collect()
        };
        Self {
            main_class: archive.manifest_attribute("Main-Class").map(|name| name.replace('/', ".")),
            agent: archive.manifest_attribute("Launcher-Agent-Class"),
            grants: [grants("Add-Opens"), grants("Add-Exports")].concat(),
            class_path: archive.manifest_attribute("Class-Path").unwrap_or_default(),
        }
    }

    /// Where the entries of `Class-Path` lead. They are URLs, relative to where the jar really is.
    pub fn class_path(&self, jar: &Path) -> Result<Vec<PathBuf>> {
        let is_link = jar.is_symlink();
        let jar = if is_link { jar.canonicalize().map_err(Failure::cannot("read", jar))? } else { jar.into() };
        let path_of = |url: &str| {
            let path = url.strip_prefix("file:").unwrap_or(url);
            let path = path.strip_prefix("//localhost").filter(|rest| rest.starts_with('/')).unwrap_or(path);
            jar.parent().unwrap_or(&jar).join(&*percent_decode_str(path).decode_utf8_lossy())
        };
        Ok(self.class_path.split_ascii_whitespace().map(path_of).collect())
    }
}
