//! The commands about classes and methods.

use super::machine::all_classes;
use super::wire::{Answer, Error, Reader, Writer};
use crate::linker;
use crate::objects::{ArtMethod, Class, Loader, well_known};
use crate::threads::Thread;
use burin_abi::class::ClassStatus;
use burin_dex::CodeItem;
use burin_dex::access::ACC_SYNTHETIC;

/// Verified, prepared, initialised and failed, as bits. Debuggers ignore a class that is not prepared.
pub(super) fn status(class: Class) -> u32 {
    match class.status() {
        ClassStatus::Erroneous => 0b1011,
        ClassStatus::Initialized => 0b0111,
        _ => 0b0011,
    }
}

/// The empty generic signature, if the command has room for one.
pub(super) fn no_generics(out: &mut Writer, has_room: bool) -> &mut Writer {
    if has_room { out.string("") } else { out }
}

fn modifiers(access_flags: u32) -> u32 {
    access_flags & 0xffff | if access_flags & ACC_SYNTHETIC != 0 { 0xf000_0000 } else { 0 }
}

/// Debuggers take the lowest slots for the arguments, which DEX has in the highest registers.
fn slot_of(code: &CodeItem<'_>, register: u32) -> u32 {
    (register + u32::from(code.ins)) % u32::from(code.registers)
}

/// The register that a slot stands for.
pub(super) fn register_of(code: &CodeItem<'_>, slot: u32) -> Option<usize> {
    (0..code.registers.into()).position(|register| slot_of(code, register) == slot)
}

pub(super) fn command(thread: &Thread, command: [u8; 2], input: &mut Reader<'_>, out: &mut Writer) -> Answer {
    if command == [14, 1] {
        // VisibleClasses
        let loader = Some(input.object(thread)?.get(thread)).filter(|it| it.is_instance_of(well_known::class_loader()));
        let peer = loader.ok_or(Error::INVALID_OBJECT)?.get(well_known::class_loader_peer());
        let loader = Loader::at(peer).unwrap_or_else(Loader::boot);
        let is_visible = |class: &Class| {
            class.loader().is_boot() || linker::find_loaded_class(loader, class.descriptor()) == Some(*class)
        };
        out.list(all_classes().filter(is_visible), Writer::class);
        return Ok(());
    }
    let class = input.class(thread)?;
    match command {
        // Signature, and with generics
        [2, number @ (1 | 13)] => no_generics(out.name(class.descriptor()), number == 13),
        [2, 2] => out.object(thread, class.loader().object(thread)),
        [2, 3] => out.int(modifiers(class.access_flags())),
        // Fields
        [2, number @ (4 | 14)] => out.list(class.fields(), |out, field| {
            out.long(field.addr().0).name(field.name()).name(field.type_descriptor());
            no_generics(out, number == 14).int(modifiers(field.access_flags()))
        }),
        // Methods
        [2, number @ (5 | 15)] => out.list(class.methods(), |out, method| {
            out.long(method.addr().0).name(method.name()).name(&method.signature().descriptor());
            no_generics(out, number == 15).int(modifiers(method.access_flags()))
        }),
        // SourceFile
        [2, 7] => out.string(class.source_file().ok_or(Error::ABSENT_INFORMATION)?),
        [2, 9] => out.int(status(class)),
        // Interfaces
        [2, 10] => {
            let is_direct = |it: &Class| {
                class
                    .class_def()
                    .is_some_and(|def| def.interfaces().any(|ty| def.dex().type_descriptor(ty) == it.descriptor()))
            };
            out.list(class.interfaces().filter(is_direct), |out, interface| out.long(interface.addr().0))
        }
        // ClassObject, Superclass and ReflectedType: a class is its own object.
        [2, 11] => out.long(class.addr().0),
        [3, 1] => out.long(class.super_class().map_or(0, |parent| parent.addr().0)),
        [17, 1] => out.class(class),
        // IsObsolete: only the id zero is.
        [6, 4] => out.byte(input.long()? == 0),
        [6, 1] => line_table(input.method(class)?, out),
        [6, number @ (2 | 5)] => variable_table(input.method(class)?, number == 5, out)?,
        _ => return Err(Error::NOT_IMPLEMENTED),
    };
    Ok(())
}

fn line_table(method: ArtMethod, out: &mut Writer) -> &mut Writer {
    let Some(code) = method.code_item() else { return out.long(u64::MAX).long(u64::MAX).int(0) };
    let positions = code.debug_info().into_iter().flat_map(|info| info.positions());
    out.long(0u64).long(code.units.len() - 1).list(positions, |out, at| out.long(at.pc).int(at.line))
}

fn variable_table(method: ArtMethod, has_generics: bool, out: &mut Writer) -> Answer<&mut Writer> {
    let (code, dex) = (method.code_item().ok_or(Error::ABSENT_INFORMATION)?, method.dex_cache().dex());
    let locals = method.locals();
    // A parameter with no name shows that the class was compiled without them.
    if code.debug_info().is_none() || !locals.is_empty() && locals.iter().all(|it| method.local_name(it).is_none()) {
        return Err(Error::ABSENT_INFORMATION);
    }
    let named = locals.iter().filter_map(|local| Some((local, method.local_name(local)?, local.ty?)));
    Ok(out.int(code.ins.into()).list(named, |out, (local, name, ty)| {
        out.long(local.start).string(name).name(dex.type_descriptor(ty));
        no_generics(out, has_generics).int(local.end - local.start).int(slot_of(&code, local.register))
    }))
}
