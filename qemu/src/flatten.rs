//! Turns the kernel's ELF file into the bytes that a boot loader copies to RAM.
//!
//! BSS is part of the result, as zeros, so the kernel need not clear it and a payload can simply follow.

use burin_abi::{container, symbols};
use object::read::elf::ElfFile64;
use object::{LittleEndian, Object, ObjectSegment, ObjectSymbol, SymbolKind};

use crate::Error;

type Elf<'a> = ElfFile64<'a, LittleEndian>;

/// No kernel comes near this size; an ELF file that does was linked without `linker.ld`.
const MAX_SIZE: u64 = 64 << 20;

/// The flat kernel with its symbol table: an image with no payload yet, for [`container::pack`].
pub fn flatten(elf: &[u8]) -> Result<Vec<u8>, Error> {
    let elf = Elf::parse(elf).map_err(bad_kernel)?;
    let base = elf.entry();
    let mut flat = Vec::new();
    for segment in elf.segments() {
        let start = segment.address().wrapping_sub(base);
        let data = segment.data().map_err(bad_kernel)?;
        let end = start.saturating_add(segment.size().max(data.len() as u64));
        if end > MAX_SIZE {
            return Err(bad_kernel("a segment lies outside the image that starts at the entry point"));
        }
        flat.resize(flat.len().max(end as usize), 0);
        flat[start as usize..][..data.len()].copy_from_slice(data);
    }
    container::add_symbols(&flat, &symbol_table(&elf, base)).map_err(bad_kernel)
}

fn symbol_table(elf: &Elf<'_>, base: u64) -> Vec<u8> {
    let mut table = Vec::new();
    for symbol in elf.symbols().filter(|symbol| symbol.kind() == SymbolKind::Text && symbol.size() > 0) {
        if let Ok(name) = symbol.name() {
            let name = format!("{:#}", rustc_demangle::demangle(name));
            symbols::push(&mut table, symbol.address().wrapping_sub(base) as u32, symbol.size() as u32, &name);
        }
    }
    table
}

fn bad_kernel(reason: impl ToString) -> Error {
    Error::BadKernel(reason.to_string())
}
