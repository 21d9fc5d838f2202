//! A class with its layout and tables, and a method with its entry point.

use crate::jit::ProfilingInfo;
use crate::linker;
use crate::objects::{
    ACC_DEBUGGABLE, ACC_INSTRUMENTED, ACC_INVALIDATED, ACC_OBSERVED, ArtField, ArtMethod, Class, HeapAccess, Printable,
    entry_point_name, short_name,
};
use alloc::vec::Vec;
use burin_abi::class::{ClassStatus, VTABLE_OFFSET};
use burin_dex::{Mutf8, pretty};
use core::fmt::{self, Write};

/// How far a class has come.
pub fn status(class: Class) -> &'static str {
    match class.status() {
        ClassStatus::Erroneous => "erroneous",
        ClassStatus::Linked => "linked",
        ClassStatus::Verified => "verified",
        ClassStatus::Initializing => "being initialised",
        ClassStatus::Initialized => "initialised",
    }
}

macro_rules! line {
    ($out:expr, $($text:tt)*) => { writeln!($out, "{}", Printable(format_args!($($text)*))) };
}
pub(super) use line;

/// The fields, vtable, IMT and methods of `class`.
pub fn class(access: &impl HeapAccess, out: &mut dyn Write, class: Class) -> fmt::Result {
    let kind = if class.is_interface() { "interface" } else { "class" };
    line!(out, "{kind} {class} at {:#010x}, {}", class.addr().0, status(class))?;
    class.super_class().into_iter().try_for_each(|parent| line!(out, "  extends {parent}"))?;
    class.interfaces().try_for_each(|interface| line!(out, "  implements {interface}"))?;
    fields(access, out, class)?;
    for (index, target) in (0..).zip(class.vtable()) {
        let heading = if index == 0 { "  vtable\n" } else { "" };
        out.write_str(heading)?;
        line!(out, "    {index:>3}  +{:<4} {target}", VTABLE_OFFSET + 4 * index)?;
    }
    for (index, (slot, declared, target)) in linker::imt_entries(class).into_iter().enumerate() {
        out.write_str(if index == 0 { "  IMT\n" } else { "" })?;
        let note = if slot.is_some() { "" } else { " (in the conflict table)" };
        line!(out, "    {:>3}  {declared} -> {}{note}", declared.dispatch_index(), short_name(target))?;
    }
    for (index, method) in class.methods().enumerate() {
        out.write_str(if index == 0 { "  methods\n" } else { "" })?;
        line!(out, "    {method} -> {}", entry_point_name(method, method.layout().entry_point.get()))?;
    }
    Ok(())
}

fn fields(access: &impl HeapAccess, out: &mut dyn Write, class: Class) -> fmt::Result {
    let in_order = |mut fields: Vec<ArtField>| {
        fields.sort_by_key(|field| field.offset());
        fields
    };
    let declaration =
        |it: ArtField| alloc::format!("{} {}", pretty::descriptor(it.type_descriptor()), Mutf8::new(it.name()));
    if !class.is_interface() && !class.is_array() && !class.is_primitive() {
        line!(out, "  an instance has {} bytes", class.layout().instance_size.get())?;
        out.write_str("    +0    (class)\n    +4    (lock word)\n")?;
        for field in in_order(class.ancestry().flat_map(Class::fields).filter(|it| !it.is_static()).collect()) {
            let origin = if field.class() == class { "".into() } else { alloc::format!(" (of {})", field.class()) };
            line!(out, "    +{:<4} {}{origin}", field.offset(), declaration(field))?;
        }
    }
    for (index, field) in in_order(class.fields().filter(|it| it.is_static()).collect()).into_iter().enumerate() {
        out.write_str(if index == 0 { "  static fields\n" } else { "" })?;
        let value = class.object(access).field(field);
        line!(out, "    +{:<4} {} = {value}", field.offset(), declaration(field))?;
    }
    Ok(())
}

/// Where calls of `method` go, and what decides that.
pub fn method(out: &mut dyn Write, method: ArtMethod) -> fmt::Result {
    let layout = method.layout();
    line!(out, "{method}")?;
    line!(out, "  ArtMethod at {:#010x}, of a class that is {}", method.addr().0, status(method.class()))?;
    line!(out, "  entry point: {}", entry_point_name(method, layout.entry_point.get()))?;
    if method.has_flag(ACC_INSTRUMENTED) {
        line!(out, "  which goes on to: {}", entry_point_name(method, linker::own_entry_point(method)))?;
    }
    if let Some(code) = method.code_item() {
        line!(
            out,
            "  DEX: {} code units, {} registers, {} of them arguments",
            code.units.len(),
            code.registers,
            code.ins
        )?;
    }
    if let Some(code) = method.compiled_code() {
        let note = match () {
            () if method.has_flag(ACC_INVALIDATED | ACC_OBSERVED) => ", no longer entered",
            () if method.has_flag(ACC_DEBUGGABLE) => ", debuggable",
            () => "",
        };
        let frame = code.info().frame.size;
        line!(out, "  AOT code: {} bytes at {:#010x}, with a frame of {frame} bytes{note}", code.size(), code.start.0)?;
    }
    ProfilingInfo::of(method).map_or(Ok(()), |info| line!(out, "  ProfilingInfo at {:#010x}", info.addr().0))
}
