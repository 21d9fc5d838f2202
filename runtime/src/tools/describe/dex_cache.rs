//! The slots of a `DexCache`.

use super::class::line;
use crate::objects::{DexCache, Printable, dex_cache_name};
use alloc::format;
use alloc::string::{String, ToString};
use burin_abi::addr::Addr;
use burin_dex::{FieldIdx, MethodIdx, StringIdx, TypeIdx};
use core::fmt::{self, Write};

/// One of the four arrays.
struct Table {
    name: &'static str,
    len: u32,
    /// What a slot has been filled with.
    value: fn(DexCache, u32) -> Option<Addr>,
    /// What its index names.
    meaning: fn(DexCache, u32) -> String,
}

fn tables(cache: DexCache) -> [Table; 4] {
    let dex = cache.dex();
    [
        Table {
            name: "type",
            len: dex.type_count(),
            value: |cache, n| Some(cache.resolved_type(TypeIdx(n))?.addr()),
            meaning: |cache, n| cache.dex().pretty_type(TypeIdx(n)).to_string(),
        },
        Table {
            name: "field",
            len: dex.field_count(),
            value: |cache, n| Some(cache.resolved_field(FieldIdx(n))?.addr()),
            meaning: |cache, n| cache.dex().pretty_field(FieldIdx(n)).to_string(),
        },
        Table {
            name: "method",
            len: dex.method_count(),
            value: |cache, n| Some(cache.resolved_method(MethodIdx(n))?.addr()),
            meaning: |cache, n| cache.dex().pretty_method(MethodIdx(n)).to_string(),
        },
        Table {
            name: "string",
            len: dex.string_count(),
            value: |cache, n| Some(DexCache::read(cache.string_slot(StringIdx(n)))).filter(|it| !it.is_null()),
            meaning: |cache, n| format!("{:?}", cache.dex().string(StringIdx(n))),
        },
    ]
}

/// How many slots of each kind are filled.
pub fn slot_counts(cache: DexCache) -> String {
    let filled = |table: &Table| (0..table.len).filter_map(|n| (table.value)(cache, n)).count();
    tables(cache).map(|table| format!("{} of {} {} slots", filled(&table), table.len, table.name)).join(", ")
        + " are filled"
}

/// Each slot. Most strings are only the names of members, so just the filled ones of those are listed.
pub fn dex_cache(out: &mut dyn Write, cache: DexCache) -> fmt::Result {
    line!(out, "{}: {}", dex_cache_name(cache), slot_counts(cache))?;
    for Table { name, len, value, meaning } in tables(cache) {
        for n in 0..len {
            match value(cache, n) {
                Some(addr) => line!(out, "  {name:<6} {n:>3}  {:#010x}  {}", addr.0, meaning(cache, n))?,
                None if name == "string" => {}
                None => line!(out, "  {name:<6} {n:>3}  unresolved  {}", meaning(cache, n))?,
            }
        }
    }
    Ok(())
}
