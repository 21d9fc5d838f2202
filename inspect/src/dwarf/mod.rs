//! `--gdb`: an ELF file that describes an image's code. gdb has no Java, so it is told that the language is C.
//!
//! Every compiled method gets a symbol, a line table and unwind data. The lines of the library come from its stack
//! maps. The program's methods are compiled again for theirs, and for where their variables are.

mod types;
mod unwind;

use crate::{Opened, listing, methods_of, source_name};
use burin_abi::layout::Space;
use burin_abi::member::Trampoline;
use burin_compiler::explain::{HOME_REFERENCE, Journal, Origin};
use burin_runtime::objects::{ArtMethod, CompiledCode, Loader, Printable, short_name, spaces};
use gimli::write::{
    Address, AttributeValue, Dwarf, EndianVec, Expression, FileId, LineProgram, LineString, Location, LocationList,
    Range, RangeList, Sections, Unit, UnitEntryId,
};
use gimli::{Encoding, LittleEndian};
use object::write::{Object, StandardSection, Symbol, SymbolSection};
use object::{Architecture, BinaryFormat, Endianness, SectionKind, SymbolFlags, SymbolKind, SymbolScope};
use std::collections::{BTreeMap, HashSet};
use std::error::Error;
use types::Types;

const ENCODING: Encoding = Encoding { format: gimli::Format::Dwarf32, version: 4, address_size: 8 };

/// Where the file's text belongs. Its symbols count from there, and DWARF's addresses from zero.
pub const TEXT_ADDRESS: u32 = Space::Code.start().0;

fn address(code: CompiledCode, offset: u32) -> Address {
    Address::Constant((code.start.0 + offset).into())
}

fn text(text: impl std::fmt::Display) -> AttributeValue {
    AttributeValue::String(Printable(text).to_string().into())
}

impl Opened<'_> {
    /// The file, for gdb's `add-symbol-file` at [`TEXT_ADDRESS`].
    pub fn debug_file(&self) -> Result<Vec<u8>, Box<dyn Error + Send + Sync>> {
        let mut elf = Object::new(BinaryFormat::Elf, Architecture::Aarch64, Endianness::Little);
        let (text, end) = (elf.section_id(StandardSection::Text), spaces().unsaved(Space::Code).start);
        elf.append_section_data(text, &spaces().read(Space::Code.start(), end - TEXT_ADDRESS), 16);
        let mut symbol = |name: String, value: u64, size: u32| {
            let (kind, scope, section) = (SymbolKind::Text, SymbolScope::Compilation, SymbolSection::Section(text));
            let name = Printable(name).to_string().into();
            elf.add_symbol(Symbol {
                name,
                value,
                size: size.into(),
                kind,
                scope,
                weak: false,
                section,
                flags: SymbolFlags::None,
            });
        };
        for it in Trampoline::ALL {
            symbol(format!("trampoline_{it:?}"), (it.addr().0 - TEXT_ADDRESS).into(), 8);
        }

        // A unit for each source file of the library, since gdb reads a unit whole. The program's share their types.
        let (mut units, mut seen) = (BTreeMap::<Option<String>, Vec<_>>::new(), HashSet::new());
        let mut frames = unwind::Table::new();
        for method in Loader::all().into_iter().flat_map(methods_of) {
            if let Some(code) = method.compiled_code().filter(|code| seen.insert(code.start)) {
                symbol(short_name(method).to_string(), (code.start.0 - TEXT_ADDRESS).into(), code.size());
                frames.add(code);
                let unit =
                    method.class().loader().is_boot().then(|| source_name(method.class()).unwrap_or("library".into()));
                units.entry(unit).or_default().push((method, code));
            }
        }
        let mut dwarf = Dwarf::new();
        for (name, methods) in units {
            dwarf.units.add(self.unit(name.as_deref().unwrap_or("program"), &methods));
        }
        let mut sections = Sections::new(EndianVec::new(LittleEndian));
        dwarf.write(&mut sections)?;
        frames.write(&mut sections)?;
        sections.for_each(|id, data| {
            if !data.slice().is_empty() {
                let section = elf.add_section(Vec::new(), id.name().into(), SectionKind::Debug);
                elf.set_section_data(section, data.slice().to_vec(), 1);
            }
            Ok::<(), gimli::write::Error>(())
        })?;
        Ok(elf.write()?)
    }

    fn unit(&self, name: &str, methods: &[(ArtMethod, CompiledCode)]) -> Unit {
        let string = |text: &str| LineString::String(text.replace('\0', "").into());
        let program = LineProgram::new(ENCODING, Default::default(), string("."), None, string(name), None);
        let (mut unit, mut types) = (Unit::new(ENCODING, program), Types::default());
        let ranges =
            methods.iter().map(|&(_, code)| Range::StartLength { begin: address(code, 0), length: code.size().into() });
        let (root, ranges) = (unit.root(), unit.ranges.add(RangeList(ranges.collect())));
        unit.get_mut(root).set(gimli::DW_AT_name, text(name));
        unit.get_mut(root).set(gimli::DW_AT_language, AttributeValue::Language(gimli::DW_LANG_C99));
        unit.get_mut(root).set(gimli::DW_AT_ranges, AttributeValue::RangeListRef(ranges));
        for &(method, code) in methods {
            let journal = (!method.class().loader().is_boot()).then(|| self.journal_of(method, code)).flatten();
            let path = self.source_of(method.class()).and_then(|(path, _)| std::path::absolute(path).ok());
            let path = path.map(|path| path.to_string_lossy().into_owned()).or_else(|| source_name(method.class()));
            let folder = unit.line_program.default_directory();
            let file = unit.line_program.add_file(
                string(path.as_deref().filter(|it| !it.is_empty()).unwrap_or(name)),
                folder,
                None,
            );
            let origins =
                journal.as_ref().map_or_else(|| listing::origins_of_stack_maps(method, code), |it| it.origins.clone());
            lines(&mut unit.line_program, file, (method, code), &origins);

            let entry = unit.add(root, gimli::DW_TAG_subprogram);
            let mut base = Expression::new();
            base.op(gimli::DW_OP_call_frame_cfa);
            unit.get_mut(entry).set(gimli::DW_AT_name, text(short_name(method)));
            unit.get_mut(entry).set(gimli::DW_AT_external, AttributeValue::Flag(true));
            unit.get_mut(entry).set(gimli::DW_AT_low_pc, AttributeValue::Address(address(code, 0)));
            unit.get_mut(entry).set(gimli::DW_AT_high_pc, AttributeValue::Udata(code.size().into()));
            unit.get_mut(entry).set(gimli::DW_AT_frame_base, AttributeValue::Exprloc(base));
            if let Some(journal) = journal {
                variables(&mut unit, &mut types, entry, (method, code), &journal);
            }
        }
        unit
    }
}

/// Inlined code is laid to the line of its call.
fn lines(
    program: &mut LineProgram,
    file: FileId,
    (method, code): (ArtMethod, CompiledCode),
    origins: &[(u32, Origin)],
) {
    let Some(info) = method.code_item().and_then(|code| code.debug_info()) else { return };
    let positions: Vec<_> = info.positions().collect();
    let line_at = |dex_pc: u32| positions[..positions.partition_point(|it| it.pc <= dex_pc)].last().map(|it| it.line);
    // Of several runs that start at one address, only the last has any code.
    let runs: BTreeMap<u32, u32> =
        origins.iter().filter_map(|(at, origin)| Some((*at, line_at(origin.last()?.1)?))).collect();
    let mut rows: Vec<(u32, u32, bool)> = runs.range(..code.size()).map(|(&at, &line)| (at, line, true)).collect();
    rows.dedup_by_key(|row| row.1);
    // The prologue is no place for a breakpoint.
    let prologue = positions.first().filter(|_| rows.first().is_none_or(|row| row.0 > 0)).map(|it| (0, it.line, false));
    program.begin_sequence(Some(address(code, 0)));
    for (index, (at, line, is_statement)) in prologue.into_iter().chain(rows).enumerate() {
        let row = program.row();
        (row.file, row.address_offset, row.line, row.is_statement) = (file, at.into(), line.into(), is_statement);
        row.prologue_end = index == usize::from(prologue.is_some());
        program.generate_row();
    }
    program.end_sequence(code.size().into());
}

fn variables(
    unit: &mut Unit,
    types: &mut Types,
    parent: UnitEntryId,
    (method, code): (ArtMethod, CompiledCode),
    journal: &Journal,
) {
    let Some(item) = method.code_item() else { return };
    let ends = journal.origins.iter().skip(1).map(|it| it.0).chain([code.size()]);
    let runs: Vec<_> = journal
        .origins
        .iter()
        .zip(ends)
        .filter_map(|((start, origin), end)| Some((*start, end, origin.last()?.1)))
        .collect();
    // Variables that share a name and a type are one to gdb, which then finds whichever is in scope.
    let mut all: Vec<(_, Vec<Location>)> = Vec::new();
    for local in method.locals() {
        let home = journal.homes.iter().find(|home| home.0 == local.register);
        let (Some(name), Some(ty), Some(&(_, home))) = (method.local_name(&local), local.ty, home) else { continue };
        let descriptor = method.dex_cache().dex().type_descriptor(ty);
        let mut place = Expression::new();
        place.op_fbreg(
            i64::from(home + if descriptor.len() > 1 { HOME_REFERENCE } else { 0 }) - i64::from(code.info().frame.size),
        );
        let in_scope = runs.iter().filter(|run| run.0 < run.1 && (local.start..local.end).contains(&run.2));
        let locations = in_scope.map(|&(start, end, _)| Location::StartLength {
            begin: address(code, start),
            length: (end - start).into(),
            data: place.clone(),
        });
        let key =
            (name.to_string(), descriptor, local.register >= u32::from(item.registers - item.ins) && local.start == 0);
        match all.iter_mut().find(|it| it.0 == key) {
            Some(known) => known.1.extend(locations),
            None => all.push((key, locations.collect())),
        }
    }
    for ((name, descriptor, is_parameter), locations) in all {
        let (ty, locations) =
            (types.of(unit, method.class().loader(), descriptor), unit.locations.add(LocationList(locations)));
        let entry =
            unit.add(parent, if is_parameter { gimli::DW_TAG_formal_parameter } else { gimli::DW_TAG_variable });
        unit.get_mut(entry).set(gimli::DW_AT_name, text(name));
        unit.get_mut(entry).set(gimli::DW_AT_type, AttributeValue::UnitRef(ty));
        unit.get_mut(entry).set(gimli::DW_AT_location, AttributeValue::LocationListRef(locations));
    }
    types.complete(unit);
}
