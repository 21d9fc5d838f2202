//! `burin dump`: an image's header and sections, and its classes, caches and methods.

use crate::Opened;
use crate::listing::{self, Row};
use burin_abi::container::Header;
use burin_abi::image::{self, Image};
use burin_abi::layout::Space;
use burin_abi::packed::Stored;
use burin_runtime::objects::Printable;
use burin_runtime::objects::{ArtMethod, Loader};
use burin_runtime::tools::describe;
use std::collections::HashMap;
use std::fmt::{self, Write};

/// How wide the column of bytecode is.
const DEX_WIDTH: usize = 46;

/// The file's header.
pub fn header(out: &mut String, header: &Header, version: u64) -> fmt::Result {
    writeln!(out, "an arm64 Image of {} bytes, in burin's format {version}", header.image_size)?;
    for (name, range) in
        [("kernel", &(0..header.symbols.start)), ("symbols", &header.symbols), ("payload", &header.payload)]
    {
        writeln!(out, "  {name:<13} at {:#010x} in the file {:>9} bytes", range.start, range.len())?;
    }
    Ok(())
}

/// The sections of the two images in the payload.
pub fn sections(out: &mut String, images: &[Image<'_>; 2]) -> fmt::Result {
    for (name, it) in ["boot", "app"].into_iter().zip(images) {
        writeln!(out, "the {name} image, in format {}", image::VERSION)?;
        for (space, section) in Space::ALL.into_iter().zip(it.sections) {
            writeln!(
                out,
                "  {:<13} at {:#010x} in memory   {:>9} bytes",
                format!("{space:?}"),
                section.addr.0,
                section.bytes.len()
            )?;
        }
    }
    writeln!(out, "  it patches {} words of the boot image", images[1].patches().count())?;
    writeln!(out, "  its options are: {}", Printable(images[1].options))
}

/// How much of each image in `payload` is compressed, if any is.
pub fn packing(out: &mut String, mut payload: &[u8]) -> fmt::Result {
    for name in ["boot", "app"] {
        let Ok((stored, rest)) = Stored::parse(payload) else { break };
        if let Stored::Packed(image) = stored {
            let blocks = || image.sections.into_iter().flat_map(|it| it.pieces()).filter(|it| it.is_compressed());
            let (whole, stored): (u32, usize) =
                (blocks().map(|it| it.len).sum(), blocks().map(|it| it.stored.len()).sum());
            writeln!(out, "the {name} image is packed: {whole} of those bytes take {stored} in the file")?;
        }
        payload = rest;
    }
    Ok(())
}

impl Opened<'_> {
    /// The program's classes, and how many the library has.
    pub fn classes(&self, out: &mut String) -> fmt::Result {
        for loader in [Loader::boot(), Loader::application()] {
            let defined: u32 = loader.dex_caches().map(|cache| cache.dex().class_def_count()).sum();
            let mut classes = describe::sorted_classes(loader);
            classes.retain(|class| class.class_def().is_some());
            let (name, ready) =
                (if loader.is_boot() { "library" } else { "program" }, classes.iter().filter(|it| it.is_initialized()));
            writeln!(
                out,
                "the {name} has {defined} classes: {} are linked, and {} initialised",
                classes.len(),
                ready.count()
            )?;
            for class in classes.into_iter().filter(|_| !loader.is_boot()) {
                let compiled = class.methods().filter(|method| method.compiled_code().is_some()).count();
                let (status, all) = (describe::status(class), class.methods().len());
                writeln!(out, "  {}: {status}, {compiled} of {all} methods compiled", Printable(class))?;
            }
        }
        Ok(())
    }

    /// A method, with its bytecode beside its machine code.
    pub fn method(&self, out: &mut String, method: ArtMethod) -> fmt::Result {
        describe::method(out, method)?;
        let dex = listing::dex(method);
        let Some(code) = method.compiled_code() else {
            return dex.iter().try_for_each(|row| writeln!(out, "  {}", Printable(&row.text)));
        };
        let origins = match self.journal_of(method, code) {
            Some(journal) => journal.origins,
            None => {
                writeln!(out, "  the bytecode is placed by the stack maps alone")?;
                listing::origins_of_stack_maps(method, code)
            }
        };
        let by_pc: HashMap<Option<u32>, &Row> = dex.iter().map(|row| (row.dex_pc, row)).collect();
        let (rows, mut last) =
            (self.machine_rows((&listing::words(code), code.start, code.info()), &origins, |_| None), None);
        for row in &rows {
            let is_new = std::mem::replace(&mut last, row.dex_pc) != row.dex_pc;
            let mut left =
                by_pc.get(&row.dex_pc).filter(|_| is_new).map_or(String::new(), |it| Printable(&it.text).to_string());
            if left.chars().count() > DEX_WIDTH {
                writeln!(out, "  {}", std::mem::take(&mut left))?;
            }
            writeln!(out, "  {left:<DEX_WIDTH$} | {}", Printable(row.line()))?;
        }
        let placed: std::collections::HashSet<_> = rows.iter().map(|row| row.dex_pc).collect();
        for (index, row) in dex.iter().filter(|row| !placed.contains(&row.dex_pc)).enumerate() {
            out.write_str(if index == 0 { "  these have no code of their own:\n" } else { "" })?;
            writeln!(out, "  {}", Printable(&row.text))?;
        }
        Ok(())
    }
}
