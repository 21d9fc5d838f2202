//! The dynamic section, which is a list of tags with values, and the symbols that it leads to.

use super::{Contents, INDIRECT, LE, NOT_SHARED, Result, THREAD_LOCAL, damaged, ensure, refuse};
use alloc::string::String;
use alloc::vec::Vec;
use object::LittleEndian;
use object::elf::{self, Dyn64, DynamicTag, FileHeader64, Sym64, Versym};
use object::read::elf::{GnuHashTable, HashTable};

/// The tags that this file or `relocations` reads.
const READ: &[DynamicTag] = &[
    elf::DT_STRTAB,
    elf::DT_STRSZ,
    elf::DT_SYMTAB,
    elf::DT_HASH,
    elf::DT_GNU_HASH,
    elf::DT_VERSYM,
    elf::DT_INIT,
    elf::DT_INIT_ARRAY,
    elf::DT_INIT_ARRAYSZ,
    elf::DT_RELA,
    elf::DT_RELASZ,
    elf::DT_REL,
    elf::DT_RELSZ,
    elf::DT_RELR,
    elf::DT_RELRSZ,
    elf::DT_JMPREL,
    elf::DT_PLTREL,
    elf::DT_PLTRELSZ,
];

/// The tags that ask for nothing here.
const MOOT: &[DynamicTag] = &[
    // Every relocation is done at once, before any page is protected, and a library's own symbols come first.
    elf::DT_PLTGOT,
    elf::DT_BIND_NOW,
    elf::DT_TEXTREL,
    elf::DT_SYMBOLIC,
    elf::DT_RELACOUNT,
    elf::DT_RELCOUNT,
    elf::DT_AARCH64_BTI_PLT,
    elf::DT_AARCH64_PAC_PLT,
    elf::DT_AARCH64_VARIANT_PCS,
    // No library is searched for, and each import has one version.
    elf::DT_SONAME,
    elf::DT_RPATH,
    elf::DT_RUNPATH,
    elf::DT_VERDEF,
    elf::DT_VERDEFNUM,
    elf::DT_VERNEED,
    elf::DT_VERNEEDNUM,
    // No library is unloaded.
    elf::DT_FINI,
    elf::DT_FINI_ARRAY,
    elf::DT_FINI_ARRAYSZ,
    // These count only in a program.
    elf::DT_DEBUG,
    elf::DT_PREINIT_ARRAY,
    elf::DT_PREINIT_ARRAYSZ,
];

/// The libraries that a compiler links by itself. burin stands in for them, and names each import that it lacks.
const SYSTEM_LIBRARIES: &[&str] =
    &["ld-linux-aarch64", "libc", "libdl", "libgcc_s", "liblog", "libm", "libpthread", "librt", "libstdc++"];

pub(super) type Symbol = Sym64<LittleEndian>;

pub(super) struct Dynamic<'a> {
    entries: &'a [Dyn64<LittleEndian>],
    strings: &'a [u8],
    /// From the first symbol to the end of its segment. Only a hash table says how many there are.
    symbols: &'a [Symbol],
    /// A version for each symbol that can be looked up, if the library has versions.
    versions: &'a [Versym<LittleEndian>],
    export_count: usize,
}

impl<'a> Dynamic<'a> {
    pub fn read(entries: &'a [Dyn64<LittleEndian>], contents: &Contents<'a>) -> Result<Self> {
        let entries = entries.split(|entry| entry.d_tag.get(LE) == elf::DT_NULL).next().unwrap_or_default();
        let mut dynamic = Self { entries, strings: &[], symbols: &[], versions: &[], export_count: 0 };
        let (Some(strings), Some(symbols)) = (dynamic.get(elf::DT_STRTAB), dynamic.get(elf::DT_SYMTAB)) else {
            return Err(damaged("it has no symbol table"));
        };
        dynamic.strings = contents.table(strings, dynamic.get(elf::DT_STRSZ).unwrap_or(0))?;
        let room = contents.from(symbols)?.len() / size_of::<Symbol>() * size_of::<Symbol>();
        dynamic.symbols = contents.table(symbols, room as u64)?;
        entries.iter().try_for_each(|entry| dynamic.check(entry.d_tag.get(LE), entry.d_val.get(LE)))?;

        type Header = FileHeader64<LittleEndian>;
        dynamic.export_count = match (dynamic.get(elf::DT_HASH), dynamic.get(elf::DT_GNU_HASH)) {
            (Some(at), _) => HashTable::<Header>::parse(LE, contents.from(at)?)?.symbol_table_length(),
            (_, Some(at)) => {
                GnuHashTable::<Header>::parse(LE, contents.from(at)?)?.symbol_table_length(LE).unwrap_or(0)
            }
            _ => return Err(damaged("it has no hash table")),
        } as usize;
        if let Some(at) = dynamic.get(elf::DT_VERSYM) {
            dynamic.versions = contents.table(at, (dynamic.export_count * size_of::<Versym<LittleEndian>>()) as u64)?;
        }
        Ok(dynamic)
    }

    pub fn get(&self, tag: DynamicTag) -> Option<u64> {
        self.entries.iter().find(|entry| entry.d_tag.get(LE) == tag).map(|entry| entry.d_val.get(LE))
    }

    fn check(&self, tag: DynamicTag, value: u64) -> Result<()> {
        let has_size = |size: usize| ensure(value == size as u64, "the library is damaged: an entry has an odd size");
        match tag {
            elf::DT_NEEDED => {
                let name = String::from_utf8_lossy(self.string(value)?);
                match name.split(".so").next().is_some_and(|stem| SYSTEM_LIBRARIES.contains(&stem)) {
                    true => Ok(()),
                    false => refuse(format_args!("it needs the library {name}: link that into it statically")),
                }
            }
            elf::DT_FLAGS => ensure(value & elf::DF_STATIC_TLS.0 == 0, THREAD_LOCAL),
            elf::DT_FLAGS_1 => ensure(value & (elf::DF_1_PIE.0 | elf::DF_1_NOOPEN.0) == 0, NOT_SHARED),
            elf::DT_SYMENT => has_size(size_of::<Symbol>()),
            elf::DT_RELAENT => has_size(size_of::<elf::Rela64<LittleEndian>>()),
            elf::DT_RELENT => has_size(size_of::<elf::Rel64<LittleEndian>>()),
            elf::DT_RELRENT => has_size(size_of::<u64>()),
            elf::DT_ANDROID_REL | elf::DT_ANDROID_RELA | elf::DT_ANDROID_RELR => {
                refuse("its relocations are packed for Android: link it with --pack-dyn-relocs=relr")
            }
            _ if READ.contains(&tag) || MOOT.contains(&tag) => Ok(()),
            _ => refuse(format_args!("its dynamic section has the tag {:#x}, which burin lacks", tag.0)),
        }
    }

    fn string(&self, offset: u64) -> Result<&'a [u8]> {
        let rest = self.strings.get(offset as usize..).ok_or_else(|| damaged("a name lies outside its table"))?;
        Ok(rest.split(|&byte| byte == 0).next().unwrap_or_default())
    }

    /// A symbol of a kind that burin can handle, and its name.
    pub fn symbol(&self, index: usize) -> Result<(&'a Symbol, &'a [u8])> {
        let symbol = self.symbols.get(index).ok_or_else(|| damaged("a symbol lies outside its table"))?;
        ensure(symbol.st_type() != elf::STT_GNU_IFUNC, INDIRECT)?;
        ensure(symbol.st_type() != elf::STT_TLS, THREAD_LOCAL)?;
        Ok((symbol, self.string(symbol.st_name.get(LE).into())?))
    }

    /// What `dlsym` would find in the library, with its place.
    pub fn exports(&self) -> Result<Vec<(&'a [u8], usize)>> {
        let mut exports = Vec::new();
        for index in 1..self.export_count {
            let (symbol, name) = self.symbol(index)?;
            let has_place = ![elf::SHN_UNDEF, elf::SHN_ABS].contains(&symbol.st_shndx.get(LE));
            // Of several versions of a name, all but the default are hidden.
            let is_hidden = self.versions.get(index).is_some_and(|version| version.0.get(LE).is_hidden());
            if has_place && symbol.st_bind() != elf::STB_LOCAL && !is_hidden {
                exports.push((name, symbol.st_value.get(LE) as usize));
            }
        }
        Ok(exports)
    }
}
