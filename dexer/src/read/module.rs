//! Reads what a build needs to know of a `module-info.class` (JVMS 4.7.25).

use alloc::string::String;
use alloc::vec::Vec;

use burin_dex::Mutf8;

use super::cursor::Cursor;
use super::file::{File, Item, mismatch, utf8};
use crate::error::{Result, bail};

/// A module's descriptor. Classes have their binary names.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ModuleInfo {
    /// The module's name.
    pub name: String,
    /// The modules that it cannot run without.
    pub requires: Vec<String>,
    /// Each service that it provides, with the classes that do.
    pub provides: Vec<(String, Vec<String>)>,
    /// The class that `java -m` starts if it is given none.
    pub main_class: Option<String>,
}

const ACC_STATIC_PHASE: u16 = 0x40;

impl ModuleInfo {
    /// Reads the bytes of a `module-info.class`.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let file = File::parse(bytes)?;
        let name = |bytes: &mut Cursor<'_>| {
            let index = bytes.u16()?;
            let Some(&(Item::Class(name) | Item::Module(name))) = file.items.get(usize::from(index)) else {
                return mismatch(index, "a class or a module");
            };
            Ok(format!("{}", Mutf8::new(utf8(&file.items, name)?)).replace('/', "."))
        };
        let attribute =
            |name: &[u8]| file.attributes.iter().find(|it| it.name == name).map(|it| Cursor::new(it.content));
        let Some(bytes) = &mut attribute(b"Module") else { bail!("it describes no module") };
        let own = name(bytes)?;
        // The module's flags and version.
        bytes.take(4)?;
        let requires = bytes.list(|bytes| Ok((name(bytes)?, bytes.u16()?, bytes.u16()?)))?;
        for _exports_then_opens in 0..2 {
            bytes.list(|bytes| bytes.take(4).and_then(|_| bytes.list(Cursor::u16)))?;
        }
        let _uses = bytes.list(Cursor::u16)?;
        Ok(Self {
            name: own,
            requires: requires
                .into_iter()
                .filter(|(_, flags, _)| flags & ACC_STATIC_PHASE == 0)
                .map(|it| it.0)
                .collect(),
            provides: bytes.list(|bytes| Ok((name(bytes)?, bytes.list(name)?)))?,
            main_class: attribute(b"ModuleMainClass").map(|mut bytes| name(&mut bytes)).transpose()?,
        })
    }
}
