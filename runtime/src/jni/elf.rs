//! Reads a shared library. The builder does that to refuse one early, and the board to load it.

use super::libc;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use alloc::{fmt, format};
use burin_abi::addr::PAGE_SIZE;
use burin_platform::Protection;
use core::ops::Range;
use object::read::elf::ElfFile64;
use object::{
    Architecture, LittleEndian, Object, ObjectKind, ObjectSection, ObjectSegment, ObjectSymbol, ObjectSymbolTable,
    RelocationFlags, RelocationTarget, SectionKind, elf,
};

const PAGE: usize = PAGE_SIZE as usize;
/// The most addresses that a library may span.
const MAX_SIZE: u64 = 1 << 30;

/// Why a library cannot be loaded.
#[derive(Debug, PartialEq, Eq)]
pub struct ElfError(String);

impl fmt::Display for ElfError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl From<object::Error> for ElfError {
    fn from(error: object::Error) -> Self {
        Self(format!("the library is damaged: {error}"))
    }
}

fn ensure(condition: bool, problem: &str) -> Result<(), ElfError> {
    if condition { Ok(()) } else { Err(ElfError(problem.into())) }
}

/// A word of the library that must hold an address.
struct Fixup {
    at: usize,
    value: usize,
    /// Whether `value` counts from the library's start.
    is_relative: bool,
}

/// A library that burin can load. Every place in it is a distance from where it will start.
pub struct Elf<'a> {
    size: usize,
    /// The pages of each segment.
    pub(super) parts: Vec<(Range<usize>, Protection)>,
    /// Where the addresses of its constructors are.
    initializers: Range<usize>,
    /// The name and the place of each thing that it defines.
    pub exports: Vec<(&'a [u8], usize)>,
    contents: Vec<(usize, &'a [u8])>,
    fixups: Vec<Fixup>,
}

type File<'a> = ElfFile64<'a, LittleEndian>;

impl<'a> Elf<'a> {
    /// Checks all that loading relies on, and names every import that burin does not provide.
    pub fn parse(bytes: &'a [u8]) -> Result<Self, ElfError> {
        ensure(bytes.starts_with(b"\x7fELF"), "it is not an ELF file")?;
        let is_native = bytes.get(4..6) == Some(&[2, 1]);
        let file = is_native.then(|| File::parse(bytes)).transpose()?;
        let file = file.filter(|file| file.architecture() == Architecture::Aarch64);
        let file = file.ok_or_else(|| ElfError("it is not for AArch64: build it with aarch64-linux-gnu-gcc".into()))?;
        ensure(file.kind() == ObjectKind::Dynamic, "it is not a shared library: link it with -shared")?;
        ensure(file.dynamic_symbol_table().is_some(), "it has no section headers, which burin needs")?;
        let is_thread_local = |kind| matches!(kind, SectionKind::Tls | SectionKind::UninitializedTls);
        ensure(!file.sections().any(|it| is_thread_local(it.kind())), "it has thread-local variables")?;
        let is_packed = file.section_by_name(".relr.dyn").is_some();
        ensure(!is_packed, "its relocations are packed: link it with -z nopack-relative-relocs")?;

        let exports = file.dynamic_symbols().filter(|symbol| symbol.is_global() && !symbol.is_undefined());
        let exports = exports.map(|symbol| Ok((symbol.name_bytes()?, symbol.address() as usize)));
        let initializers =
            file.section_by_name(".init_array").map(|it| it.address()..it.address().saturating_add(it.size()));
        let mut elf = Self {
            size: 0,
            parts: Vec::new(),
            initializers: initializers.map_or(0..0, |range| range.start as usize..range.end as usize),
            exports: exports.collect::<Result<_, ElfError>>()?,
            contents: Vec::new(),
            fixups: Vec::new(),
        };
        elf.read_segments(&file)?;
        ensure(elf.initializers.end <= elf.size, "the library is damaged: its constructors lie outside it")?;
        elf.read_relocations(&file).map(|()| elf)
    }

    fn read_segments(&mut self, file: &File<'a>) -> Result<(), ElfError> {
        for segment in file.segments().filter(|segment| segment.size() > 0) {
            let (data, end) = (segment.data()?, segment.address().saturating_add(segment.size()));
            ensure(end <= MAX_SIZE && data.len() as u64 <= segment.size(), "it spans more than 1 GiB, or is damaged")?;
            let protection = match (segment.permissions().writable(), segment.permissions().executable()) {
                (true, true) => return Err(ElfError("a segment is both writable and executable".into())),
                (true, false) => Protection::ReadWrite,
                (false, true) => Protection::ReadExecute,
                (false, false) => Protection::Read,
            };
            let (start, end) = (segment.address() as usize, end as usize);
            ensure(start / PAGE * PAGE >= self.size, "two segments share a page: link it with -z max-page-size=4096")?;
            self.size = end.next_multiple_of(PAGE);
            self.parts.push((start / PAGE * PAGE..self.size, protection));
            self.contents.push((start, data));
        }
        ensure(self.size > 0, "it has nothing to load")
    }

    fn read_relocations(&mut self, file: &File<'a>) -> Result<(), ElfError> {
        let (symbols, mut missing) = (file.dynamic_symbol_table(), Vec::new());
        for (at, relocation) in file.dynamic_relocations().into_iter().flatten() {
            let RelocationFlags::Elf { r_type } = relocation.flags() else { continue };
            let (base, is_relative) = match (r_type, relocation.target(), &symbols) {
                (elf::R_AARCH64_NONE, ..) => continue,
                (elf::R_AARCH64_RELATIVE, ..) => (0, true),
                (
                    elf::R_AARCH64_ABS64 | elf::R_AARCH64_GLOB_DAT | elf::R_AARCH64_JUMP_SLOT,
                    RelocationTarget::Symbol(index),
                    Some(symbols),
                ) => match symbols.symbol_by_index(index)? {
                    symbol if !symbol.is_undefined() => (symbol.address() as usize, true),
                    symbol => {
                        let (name, found) = (symbol.name_bytes()?, libc::find(symbol.name_bytes()?));
                        missing.extend((found.is_none() && !symbol.is_weak()).then(|| String::from_utf8_lossy(name)));
                        (found.unwrap_or(0), false)
                    }
                },
                _ => return Err(ElfError(format!("it has a relocation of type {r_type:?}, which burin lacks"))),
            };
            ensure(at.saturating_add(8) <= self.size as u64, "the library is damaged: a relocation lies outside it")?;
            let value = base.wrapping_add(relocation.addend() as usize);
            self.fixups.push(Fixup { at: at as usize, value, is_relative });
        }
        missing.sort();
        missing.dedup();
        let names: Vec<String> = missing.iter().map(ToString::to_string).collect();
        ensure(names.is_empty(), &format!("it imports what burin does not provide: {}", names.join(", ")))
    }

    /// How much memory it spans.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Writes the library into `memory`, which is [`size`](Self::size) bytes of zeros where it will run. Returns the
    /// addresses of its constructors.
    pub fn lay_out(&self, memory: &mut [u8]) -> Vec<usize> {
        let start = memory.as_ptr().expose_provenance();
        self.contents.iter().for_each(|&(at, bytes)| memory[at..][..bytes.len()].copy_from_slice(bytes));
        for &Fixup { at, value, is_relative } in &self.fixups {
            let address = value.wrapping_add(if is_relative { start } else { 0 }) as u64;
            memory[at..][..size_of::<u64>()].copy_from_slice(&address.to_le_bytes());
        }
        let words = memory[self.initializers.clone()].as_chunks().0.iter();
        words.map(|&word| u64::from_le_bytes(word) as usize).collect()
    }
}
