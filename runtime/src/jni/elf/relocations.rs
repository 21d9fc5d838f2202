//! Relocations: the words of a library that depend on where it, or something that it imports, lies.

use super::dynamic::Dynamic;
use super::{Contents, INDIRECT, LE, Result, damaged, ensure, refuse};
use crate::jni::libc;
use alloc::collections::BTreeSet;
use alloc::string::String;
use alloc::vec::Vec;
use object::LittleEndian;
use object::elf::{self, FileHeader64, Rel64, Rela64, RelocationType};
use object::read::elf::RelrIterator;

const WORD: usize = size_of::<u64>();

/// A word of the library that must hold an address.
pub(super) struct Fixup {
    at: usize,
    value: u64,
    /// Whether `value` counts from the library's start.
    is_relative: bool,
    /// Whether what the word holds in the file is added.
    adds_old: bool,
}

impl Fixup {
    /// `memory` is the whole library, and `start` its address.
    pub fn apply(&self, memory: &mut [u8], start: usize) {
        let word: &mut [u8; WORD] = memory[self.at..].first_chunk_mut().expect("its place has been checked");
        let old = if self.adds_old { u64::from_le_bytes(*word) } else { 0 };
        let base = if self.is_relative { start as u64 } else { 0 };
        *word = self.value.wrapping_add(base).wrapping_add(old).to_le_bytes();
    }
}

/// An entry of any of the three kinds of table. One with no addend has that in the word itself.
struct Relocation {
    at: u64,
    kind: RelocationType,
    symbol: u32,
    addend: Option<i64>,
}

/// Every relocation, with the packed ones first, as the format asks.
fn all(dynamic: &Dynamic<'_>, contents: &Contents<'_>) -> Result<Vec<Relocation>> {
    let place = |start, size| (dynamic.get(start).unwrap_or(0), dynamic.get(size).unwrap_or(0));
    let (at, size) = place(elf::DT_RELR, elf::DT_RELRSZ);
    let packed = RelrIterator::<FileHeader64<LittleEndian>>::new(LE, contents.table(at, size)?);
    let mut all: Vec<_> =
        packed.map(|at| Relocation { at, kind: elf::R_AARCH64_RELATIVE, symbol: 0, addend: None }).collect();

    let calls_have_addends = dynamic.get(elf::DT_PLTREL) != Some(elf::DT_REL.0 as u64);
    for ((at, size), has_addends) in [
        (place(elf::DT_REL, elf::DT_RELSZ), false),
        (place(elf::DT_RELA, elf::DT_RELASZ), true),
        (place(elf::DT_JMPREL, elf::DT_PLTRELSZ), calls_have_addends),
    ] {
        let entry = |it: Rela64<LittleEndian>| Relocation {
            at: it.r_offset.get(LE),
            kind: it.r_type(LE, false),
            symbol: it.r_sym(LE, false),
            addend: has_addends.then(|| it.r_addend.get(LE)),
        };
        match has_addends {
            true => all.extend(contents.table(at, size)?.iter().copied().map(entry)),
            false => all.extend(contents.table::<Rel64<_>>(at, size)?.iter().map(|&it| entry(it.into()))),
        }
    }
    Ok(all)
}

/// What has to be done to a library of `size` bytes.
pub(super) fn read(dynamic: &Dynamic<'_>, contents: &Contents<'_>, size: usize) -> Result<Vec<Fixup>> {
    let (mut fixups, mut missing) = (Vec::new(), BTreeSet::new());
    for Relocation { at, kind, symbol, addend } in all(dynamic, contents)? {
        let (value, is_relative) = match kind {
            elf::R_AARCH64_NONE => continue,
            elf::R_AARCH64_RELATIVE => (0, true),
            elf::R_AARCH64_ABS64 if symbol == 0 => (0, false),
            elf::R_AARCH64_ABS64 | elf::R_AARCH64_GLOB_DAT | elf::R_AARCH64_JUMP_SLOT => {
                let (symbol, name) = dynamic.symbol(symbol as usize)?;
                match symbol.st_shndx.get(LE) {
                    elf::SHN_UNDEF => {
                        let found = libc::find(name);
                        if found.is_none() && symbol.st_bind() != elf::STB_WEAK {
                            missing.insert(String::from_utf8_lossy(name));
                        }
                        (found.unwrap_or(0) as u64, false)
                    }
                    section => (symbol.st_value.get(LE), section != elf::SHN_ABS),
                }
            }
            elf::R_AARCH64_IRELATIVE => return refuse(INDIRECT),
            _ => return refuse(format_args!("it has a relocation of type {kind:?}, which burin lacks")),
        };
        if at.saturating_add(WORD as u64) > size as u64 {
            return Err(damaged("a relocation lies outside it"));
        }
        // What a slot of the global offset table holds in the file is never an addend.
        let adds_old = addend.is_none() && [elf::R_AARCH64_RELATIVE, elf::R_AARCH64_ABS64].contains(&kind);
        let value = value.wrapping_add_signed(addend.unwrap_or(0));
        fixups.push(Fixup { at: at as usize, value, is_relative, adds_old });
    }
    let names = Vec::from_iter(missing).join(", ");
    ensure(names.is_empty(), &alloc::format!("it imports what burin does not provide: {names}")).map(|()| fixups)
}
