//! `burin dump --sizes`: what takes the room in an image.

use crate::{Opened, methods_of};
use burin_abi::container::Header;
use burin_abi::image::Image;
use burin_abi::layout::{OBJECT_ALIGNMENT, Space};
use burin_runtime::objects::{ArtMethod, Immortal, Loader, Printable};
use std::collections::{BTreeMap, HashSet};
use std::fmt::{self, Write};

/// How many rows each ranking has.
const TOP: usize = 12;

fn table(out: &mut String, title: &str, total: usize, mut rows: Vec<(String, usize)>, limit: usize) -> fmt::Result {
    rows.sort_by_key(|row| std::cmp::Reverse(row.1));
    let rest: usize = rows.iter().skip(limit).map(|row| row.1).sum();
    let others = (format!("{} others", rows.len().saturating_sub(limit)), rest);
    writeln!(out, "{title}")?;
    for (name, bytes) in rows.into_iter().take(limit).chain([others]).filter(|row| row.1 > 0) {
        writeln!(out, "  {bytes:>9} {:>5.1}%  {}", 100.0 * bytes as f64 / total as f64, Printable(name))?;
    }
    Ok(())
}

fn sums(rows: impl Iterator<Item = (String, usize)>) -> Vec<(String, usize)> {
    let mut sums = BTreeMap::new();
    rows.for_each(|(name, bytes)| *sums.entry(name).or_default() += bytes);
    sums.into_iter().collect()
}

impl Opened<'_> {
    /// The parts of the file, and the largest things in them. Shares are of the whole file.
    pub fn sizes(&self, out: &mut String, header: &Header, images: &[Image<'_>; 2]) -> fmt::Result {
        let mut parts = vec![("the kernel and its symbols".to_string(), header.payload.start)];
        for ((owner, loader), image) in
            [("library", Loader::boot()), ("program", Loader::application())].into_iter().zip(images)
        {
            let size = |space: Space| image.sections[space as usize].bytes.len();
            let is_here = |cache: &burin_runtime::objects::DexCache| {
                (cache.addr() >= images[1].sections[Space::Metadata as usize].addr) != loader.is_boot()
            };
            let dex: usize = Loader::all()
                .into_iter()
                .flat_map(Loader::dex_caches)
                .filter(is_here)
                .map(|it| it.dex().bytes().len())
                .sum();
            let kinds = [
                ("machine code", size(Space::Code)),
                ("DEX files", dex),
                ("stack maps and resources", size(Space::Constants) - dex),
                ("methods, fields and DexCaches", size(Space::Metadata)),
                ("classes and objects", size(Space::Objects) + size(Space::ObjectStarts)),
            ];
            parts.extend(kinds.map(|(kind, bytes)| (format!("the {owner}'s {kind}"), bytes)));
        }
        let (file, all_parts) = (header.image_size, parts.iter().map(|part| part.1).sum::<usize>());
        let (total, mut title) = (file.max(all_parts), format!("the file has {file} bytes"));
        match file.checked_sub(all_parts) {
            Some(rest) => parts.push(("headers and patches".into(), rest)),
            None => write!(title, ", which unpack to {total}")?,
        }
        table(out, &title, total, parts, usize::MAX)?;

        let mut seen = HashSet::new();
        let size = |method: ArtMethod| {
            Some((method, method.compiled_code().filter(|code| seen.insert(code.start))?.size() as usize))
        };
        let code: Vec<_> = Loader::all().into_iter().flat_map(methods_of).filter_map(size).collect();
        let package = |method: ArtMethod| {
            method.class().to_string().rsplit_once('.').map_or("(no package)".into(), |it| it.0.into())
        };
        table(
            out,
            "machine code, by package",
            total,
            sums(code.iter().map(|&(method, bytes)| (package(method), bytes))),
            TOP,
        )?;
        table(
            out,
            "machine code, by method",
            total,
            code.iter().map(|(method, bytes)| (method.to_string(), *bytes)).collect(),
            TOP,
        )?;

        let sections = images.iter().map(|image| image.sections[Space::Objects as usize]);
        let places = sections.flat_map(|it| {
            (0..it.bytes.len() as u32).step_by(OBJECT_ALIGNMENT as usize).map(move |at| it.addr.offset(at))
        });
        let objects =
            places.filter_map(Immortal::at).map(|object| (object.class().to_string(), object.size() as usize));
        table(out, "objects, by class", total, sums(objects), TOP)
    }
}
