//! Where in the spaces the parts of a class or a DEX file lie, for a builder that treats some pages apart.

use crate::objects::well_known::roots;
use crate::objects::{ArtMethod, Class, CompiledCode, DexCache, Loader};
use alloc::vec::Vec;
use burin_abi::addr::{Addr, PAGE_SIZE};
use burin_abi::layout::Space;
use burin_abi::member::{CodeHeader, MethodLayout};
use core::ops::Range;

fn span(start: Addr, len: u32) -> Range<u32> {
    start.0..start.0 + len
}

/// The first page of code, which has the trampolines.
pub fn trampolines() -> Range<u32> {
    span(Space::Code.start(), PAGE_SIZE)
}

/// The `ArtMethod`s of `class`.
pub fn methods(class: Class) -> Range<u32> {
    let methods = &class.layout().methods;
    span(methods.start.get(), methods.len.get() * size_of::<MethodLayout>() as u32)
}

/// What calls to the compiled methods of `class` read.
pub fn of_running(class: Class) -> Vec<Range<u32>> {
    let layout = class.layout();
    let interfaces = span(layout.interfaces.start.get(), layout.interfaces.len.get() * size_of::<Addr>() as u32);
    let mut ranges = Vec::from([span(class.addr(), layout.class_size.get()), methods(class), interfaces]);
    ranges.push(span(layout.descriptor.start.get(), layout.descriptor.len.get()));
    for method in class.methods() {
        ranges.push(span(method.layout().shorty.get(), method.argument_kinds().count() as u32 + 2));
        let with_header =
            |code: CompiledCode| code.start.0 - size_of::<CodeHeader>() as u32..code.start.0 + code.size();
        ranges.extend(method.compiled_code().map(with_header));
    }
    ranges
}

/// The stack maps of those methods, which a walk of the stack reads.
pub fn stack_maps(class: Class) -> impl Iterator<Item = Range<u32>> {
    class.methods().filter_map(ArtMethod::compiled_code).map(CompiledCode::info_range)
}

/// A DEX file, and its `DexCache` with the slots.
pub fn of_dex_file(cache: DexCache) -> [Range<u32>; 2] {
    [cache.addr_at(0).0..cache.addr_at(cache.dex().bytes().len() as u32).0, cache.range()]
}

/// The hash tables that find the program's classes and the interned strings. A lookup may land anywhere in them.
pub fn lookup_tables() -> [Range<u32>; 2] {
    [Loader::application().layout().classes.range(), roots().interned.range()]
}
