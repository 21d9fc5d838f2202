//! Reads a shared library. The builder does that to refuse one early, and the board to load it.
//!
//! Like any dynamic linker, this goes by the program headers and the [dynamic section](dynamic), and never by section
//! headers. It knows each kind of entry: it carries that out, or knows that it may be passed over, or refuses the
//! library by name. An entry of any other kind is refused by its number.

mod dynamic;
mod relocations;

use alloc::string::String;
use alloc::vec::Vec;
use alloc::{fmt, format};
use burin_abi::addr::PAGE_SIZE;
use burin_platform::Protection;
use core::ops::Range;
use dynamic::Dynamic;
use object::elf::{self, FileHeader64, ProgramHeader64};
use object::read::elf::{FileHeader, ProgramHeader};
use object::{LittleEndian, Pod};
use relocations::Fixup;

const LE: LittleEndian = LittleEndian;
const PAGE: usize = PAGE_SIZE as usize;
/// The most addresses that a library may span, and the alignment that the kernel gives its start.
const MAX_SIZE: u64 = 1 << 30;
const MAX_ALIGNMENT: u64 = 2 << 20;

const NOT_SHARED: &str = "it is not a shared library: link it with -shared";
const THREAD_LOCAL: &str = "it has thread-local variables";
const INDIRECT: &str = "it has indirect functions (IFUNC), which burin lacks";

/// Why a library cannot be loaded.
#[derive(Debug, PartialEq, Eq)]
pub struct ElfError(String);

type Result<T> = core::result::Result<T, ElfError>;

impl fmt::Display for ElfError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl From<object::Error> for ElfError {
    fn from(error: object::Error) -> Self {
        damaged(error)
    }
}

fn damaged(how: impl fmt::Display) -> ElfError {
    ElfError(format!("the library is damaged: {how}"))
}

fn refuse<T>(problem: impl fmt::Display) -> Result<T> {
    Err(ElfError(format!("{problem}")))
}

fn ensure(condition: bool, problem: &str) -> Result<()> {
    if condition { Ok(()) } else { refuse(problem) }
}

/// What the file has for each segment, with the place where that goes.
#[derive(Default)]
struct Contents<'a>(Vec<(usize, &'a [u8])>);

impl<'a> Contents<'a> {
    /// The bytes from the place `at` to the end of its segment.
    fn from(&self, at: u64) -> Result<&'a [u8]> {
        let mut rests =
            self.0.iter().rev().filter_map(|&(start, bytes)| bytes.get((at as usize).checked_sub(start)?..));
        rests.next().ok_or_else(|| damaged("a table lies outside it"))
    }

    /// The table of `size` bytes at the place `at`.
    fn table<T: Pod>(&self, at: u64, size: u64) -> Result<&'a [T]> {
        let bytes = if size == 0 { Some(&[][..]) } else { self.from(at)?.get(..size as usize) };
        bytes.and_then(|bytes| object::slice_from_all_bytes(bytes).ok()).ok_or_else(|| damaged("a table is cut short"))
    }
}

/// A library that burin can load. Every place in it is a distance from where it will start.
pub struct Elf<'a> {
    size: usize,
    /// Its pages, and what they allow. A later part may take some back from an earlier one.
    pub(super) parts: Vec<(Range<usize>, Protection)>,
    /// Its first constructor, and where the addresses of the rest are.
    first_initializer: Option<usize>,
    initializers: Range<usize>,
    /// The name and the place of each thing that it defines.
    pub exports: Vec<(&'a [u8], usize)>,
    contents: Contents<'a>,
    fixups: Vec<Fixup>,
}

impl<'a> Elf<'a> {
    /// Checks all that loading relies on, and names every import that burin does not provide.
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        ensure(bytes.starts_with(b"\x7fELF"), "it is not an ELF file")?;
        let is_native = bytes.get(4..6) == Some(&[2, 1]);
        let header = is_native.then(|| FileHeader64::<LittleEndian>::parse(bytes)).transpose()?;
        let Some(header) = header.filter(|header| header.e_machine(LE) == elf::EM_AARCH64) else {
            return refuse("it is not for AArch64: build it with aarch64-linux-gnu-gcc");
        };
        ensure(header.e_type(LE) == elf::ET_DYN, NOT_SHARED)?;
        let mut elf = Self {
            size: 0,
            parts: Vec::new(),
            first_initializer: None,
            initializers: 0..0,
            exports: Vec::new(),
            contents: Contents::default(),
            fixups: Vec::new(),
        };
        let entries = elf.read_segments(header.program_headers(LE, bytes)?, bytes)?;
        let dynamic = Dynamic::read(entries, &elf.contents)?;
        elf.exports = dynamic.exports()?;
        elf.first_initializer = dynamic.get(elf::DT_INIT).map(|at| at as usize);
        let [start, len] = [elf::DT_INIT_ARRAY, elf::DT_INIT_ARRAYSZ].map(|tag| dynamic.get(tag).unwrap_or(0) as usize);
        elf.initializers = start..start.saturating_add(len);
        if elf.initializers.end.max(elf.first_initializer.unwrap_or(0)) > elf.size {
            return Err(damaged("its constructors lie outside it"));
        }
        elf.fixups = relocations::read(&dynamic, &elf.contents, elf.size)?;
        Ok(elf)
    }

    /// Returns the entries of the dynamic section.
    fn read_segments(
        &mut self,
        segments: &'a [ProgramHeader64<LittleEndian>],
        bytes: &'a [u8],
    ) -> Result<&'a [elf::Dyn64<LittleEndian>]> {
        let (mut entries, mut sealed) = (None, 0..0);
        for segment in segments {
            let (start, size) = (segment.p_vaddr(LE), segment.p_memsz(LE));
            match segment.p_type(LE) {
                elf::PT_LOAD if size > 0 => self.add_segment(segment, bytes)?,
                elf::PT_DYNAMIC => entries = segment.dynamic(LE, bytes)?,
                elf::PT_TLS => return refuse(THREAD_LOCAL),
                elf::PT_GNU_STACK if segment.p_flags(LE).0 & elf::PF_X.0 != 0 => {
                    return refuse("it asks for a stack that can be run: link it with -z noexecstack");
                }
                // What only relocations write to is read-only afterwards.
                elf::PT_GNU_RELRO => {
                    sealed = start as usize / PAGE * PAGE..start.saturating_add(size) as usize / PAGE * PAGE;
                }
                // These only describe the file, for other tools or for an unwinder.
                elf::PT_NULL | elf::PT_LOAD | elf::PT_INTERP | elf::PT_NOTE | elf::PT_PHDR | elf::PT_GNU_STACK => {}
                elf::PT_GNU_EH_FRAME | elf::PT_GNU_PROPERTY | elf::PT_GNU_SFRAME => {}
                other => return refuse(format_args!("it has a segment of type {:#x}, which burin lacks", other.0)),
            }
        }
        ensure(self.size > 0, "it has nothing to load")?;
        let writable = self.parts.iter().filter(|part| part.1 == Protection::ReadWrite);
        let overlaps = writable.map(|(pages, _)| pages.start.max(sealed.start)..pages.end.min(sealed.end));
        let sealed: Vec<_> =
            overlaps.filter(|pages| !pages.is_empty()).map(|pages| (pages, Protection::Read)).collect();
        self.parts.extend(sealed);
        entries.ok_or_else(|| damaged("it has no dynamic section"))
    }

    fn add_segment(&mut self, segment: &ProgramHeader64<LittleEndian>, bytes: &'a [u8]) -> Result<()> {
        let data = segment.data(LE, bytes).map_err(|()| damaged("a segment is cut short"))?;
        let (start, size) = (segment.p_vaddr(LE), segment.p_memsz(LE));
        let end = start.saturating_add(size);
        ensure(end <= MAX_SIZE && data.len() as u64 <= size, "it spans more than 1 GiB, or is damaged")?;
        ensure(segment.p_align(LE) <= MAX_ALIGNMENT, "a segment is aligned to more than 2 MiB")?;
        let protection = match [elf::PF_W, elf::PF_X].map(|flag| segment.p_flags(LE).0 & flag.0 != 0) {
            [true, true] => return refuse("a segment is both writable and executable"),
            [true, false] => Protection::ReadWrite,
            [false, true] => Protection::ReadExecute,
            [false, false] => Protection::Read,
        };
        let (start, end) = (start as usize, end as usize);
        ensure(start / PAGE * PAGE >= self.size, "two segments share a page: link it with -z max-page-size=4096")?;
        self.size = end.next_multiple_of(PAGE);
        self.parts.push((start / PAGE * PAGE..self.size, protection));
        self.contents.0.push((start, data));
        Ok(())
    }

    /// How much memory it spans.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Writes the library into `memory`, which is [`size`](Self::size) bytes of zeros where it will run. Returns the
    /// addresses of its constructors.
    pub fn lay_out(&self, memory: &mut [u8]) -> Vec<usize> {
        let start = memory.as_ptr().expose_provenance();
        self.contents.0.iter().for_each(|&(at, bytes)| memory[at..][..bytes.len()].copy_from_slice(bytes));
        self.fixups.iter().for_each(|fixup| fixup.apply(memory, start));
        let words = memory[self.initializers.clone()].as_chunks().0.iter();
        let first = self.first_initializer.map(|at| start + at);
        first.into_iter().chain(words.map(|&word| u64::from_le_bytes(word) as usize)).collect()
    }
}
