//! Which variable the `VarHandle` in a `static final` field stands for.
//!
//! If the field's class is initialised, the handle says. A program's classes seldom are when they are compiled, but
//! nearly all of them look their handles up by constants, so the answer can be read from the initialiser's bytecode.
//! That says what the handle is *if* the lookup succeeds. If it fails the field stays null, which compiled code checks.

use crate::execute::dynamic::variable;
use crate::linker::{self, FieldUse, InvokeKind};
use crate::objects::{ArtField, ArtMethod, Class, Dispatch, Immortal, Kind, Obj, well_known};
use crate::threads::Thread;
use alloc::collections::{BTreeMap, BTreeSet};
use burin_abi::addr::Addr;
use burin_abi::class::ClassStatus;
use burin_abi::var_handle::{Place, Variable};
use burin_compiler::environment::HandleSource;
use burin_dex::access::ACC_PROTECTED;
use burin_dex::{Decoded, FieldIdx, MethodIdx, Opcode, StringIdx, TypeIdx};

const BYTE_ORDER: &[u8] = b"Ljava/nio/ByteOrder;";

/// What a register of an initialiser is known to hold.
#[derive(Clone, Copy)]
enum Known {
    Class(Class),
    Name(&'static [u8]),
    /// Whether a `ByteOrder` is big-endian.
    Order(bool),
    /// A handle's variable, and whether it wants exact types.
    Handle(Variable, bool),
}

/// The variable, if the handle `is_exact` about the types of a call, or else if it is not. Without a `thread`, only a
/// handle that never moves can be looked at.
pub(crate) fn variable_of(source: HandleSource, is_exact: bool, thread: Option<&Thread>) -> Option<Variable> {
    let immortal = match source {
        HandleSource::Object(handle) => handle,
        HandleSource::StaticField { class, offset } => {
            let class = Immortal::at(class)?.as_class()?;
            let field =
                class.fields().find(|field| field.is_static() && field.is_final() && field.offset() == offset)?;
            match thread {
                _ if !class.is_initialized() => return predict(field).filter(|it| it.1 == is_exact).map(|it| it.0),
                Some(thread) => return described_by(class.object(thread).get_ref(field)?, is_exact),
                None => Addr(super::constant(field)? as u32),
            }
        }
    };
    // SAFETY: the description is numbers and classes, which are immortal too.
    described_by(unsafe { Immortal::at(immortal)?.peek() }, is_exact)
}

fn described_by(handle: Obj<'_>, is_exact: bool) -> Option<Variable> {
    let exact = well_known::var_handle().field("exact")?;
    let fits = handle.is_instance_of(well_known::var_handle()) && (handle.field(exact).bits() != 0) == is_exact;
    fits.then(|| variable::of(handle).or_else(|| of_twin(handle)))?
}

/// The variable of a handle from `withInvokeExactBehavior` or `withInvokeBehavior`. libcore does not see those being
/// made, so this goes by the name of the JDK's class, such as `VarHandleInts$FieldInstanceReadWrite`, and its fields.
fn of_twin(handle: Obj<'_>) -> Option<Variable> {
    let name = handle.class().descriptor().strip_prefix(b"Ljava/lang/invoke/VarHandle")?.strip_suffix(b";")?;
    let (family, member) = name.split_at(name.iter().position(|&letter| letter == b'$')?);
    let number = |name: &str| Some(handle.field(handle.class().ancestry().find_map(|it| it.field(name))?).bits());
    let class = |name: &str| handle.named_ref(name)?.as_class();
    let plural = family.strip_prefix(b"ByteArrayAs").unwrap_or(family);
    let is_named =
        |class: &Class| plural.strip_suffix(b"s").is_some_and(|it| it.eq_ignore_ascii_case(class.name().as_bytes()));
    let primitive = Kind::PRIMITIVES.into_iter().filter_map(well_known::primitive).find(is_named);
    let (offset, is_writable) = (|| Some(number("fieldOffset")? as u32), !member.ends_with(b"ReadOnly"));
    let value_class = || primitive.or_else(|| class("fieldType"));
    Some(match member {
        b"$ArrayHandle" => {
            let place = Place::Bytes { is_big_endian: number("be")? != 0 };
            variable::new(place, well_known::byte_array(), primitive?, true)
        }
        b"$Array" => {
            let array = primitive.map_or_else(|| class("arrayType"), |it| Class::at(it.layout().array_class.get()))?;
            variable::new(Place::Element, array, array.component_type()?, true)
        }
        b"$FieldInstanceReadOnly" | b"$FieldInstanceReadWrite" => {
            variable::new(Place::Field(offset()?), class("receiverType")?, value_class()?, is_writable)
        }
        b"$FieldStaticReadOnly" | b"$FieldStaticReadWrite" => {
            variable::new(Place::Static(offset()?), class("base")?, value_class()?, is_writable)
        }
        _ => return None,
    })
}

/// Whether `instruction` of `method` may store to `field`.
fn may_set(method: ArtMethod, instruction: &Decoded, field: ArtField) -> bool {
    instruction.opcode == Opcode::SputObject
        && method.dex_cache().dex().field_name(FieldIdx(instruction.index)) == field.name()
}

pub(super) fn instructions(method: ArtMethod) -> impl Iterator<Item = (u32, Decoded)> {
    method.code_item().into_iter().flat_map(|code| code.instructions()).map(|it| (it.pc(), it.decode()))
}

/// Only a final field's own class can set it, so one store there is the only one.
fn predict(field: ArtField) -> Option<(Variable, bool)> {
    let class = Some(field.class()).filter(|class| class.status() >= ClassStatus::Verified)?;
    let stores = |method| instructions(method).filter(|(_, it)| may_set(method, it, field)).count();
    let initializer = class.methods().find(|method| method.is_class_initializer())?;
    if class.methods().map(stores).sum::<usize>() != 1 || instructions(initializer).any(|it| it.1.opcode.is_switch()) {
        return None;
    }
    let code = initializer.code_item()?;
    let branches = instructions(initializer).filter(|(_, it)| it.opcode.is_branch()).map(|(_, it)| it.target);
    let handlers = code.tries().flat_map(|item| code.handlers(item)).map(|handler| handler.pc);
    let joins: BTreeSet<u32> = branches.chain(handlers).collect();

    let (mut registers, mut result) = (BTreeMap::new(), None);
    for (pc, it) in instructions(initializer) {
        if joins.contains(&pc) {
            (registers, result) = (BTreeMap::new(), None);
        }
        let known = match it.opcode {
            _ if may_set(initializer, &it, field) => {
                let usage = FieldUse { is_static: true, is_write: true };
                let is_sure = linker::known_field(initializer, FieldIdx(it.index), usage) == Some(field);
                let Some(&Known::Handle(variable, is_exact)) = registers.get(&it.a) else { return None };
                return is_sure.then_some((variable, is_exact));
            }
            opcode if opcode.is_invoke() => {
                result = look_up(initializer, &it, &registers);
                continue;
            }
            Opcode::MoveResultObject => result,
            Opcode::MoveObject | Opcode::MoveObjectFrom16 | Opcode::MoveObject16 => registers.get(&it.b).copied(),
            _ => constant(initializer, &it),
        };
        result = None;
        match known {
            Some(known) => registers.insert(it.a, known),
            None => registers.remove(&it.a),
        };
    }
    None
}

/// The class, the string or the byte order that `instruction` loads. `int.class` is a static field of `Integer`.
fn constant(method: ArtMethod, instruction: &Decoded) -> Option<Known> {
    match instruction.opcode {
        Opcode::ConstClass => linker::known_type(method, TypeIdx(instruction.index)).map(Known::Class),
        Opcode::ConstString | Opcode::ConstStringJumbo => {
            Some(Known::Name(method.dex_cache().dex().string(StringIdx(instruction.index)).as_bytes()))
        }
        Opcode::SgetObject => {
            let usage = FieldUse { is_static: true, is_write: false };
            let field = linker::known_field(method, FieldIdx(instruction.index), usage)?;
            if field.class().descriptor() == BYTE_ORDER && field.name().ends_with(b"_ENDIAN") {
                return Some(Known::Order(field.name() == b"BIG_ENDIAN"));
            }
            Immortal::at(Addr(super::constant(field)? as u32))?.as_class().map(Known::Class)
        }
        _ => None,
    }
}

/// What `call` returns, if it is a lookup by constants or a step in one.
fn look_up(method: ArtMethod, call: &Decoded, registers: &BTreeMap<u32, Known>) -> Option<Known> {
    let kind = match call.opcode {
        Opcode::InvokeStatic | Opcode::InvokeStaticRange => InvokeKind::Static,
        Opcode::InvokeVirtual | Opcode::InvokeVirtualRange => InvokeKind::Virtual,
        _ => return None,
    };
    let (Dispatch::Static(callee) | Dispatch::Direct(callee) | Dispatch::Virtual(callee)) =
        linker::known_invoke(method, MethodIdx(call.index), kind)?
    else {
        return None;
    };
    let argument = |index| call.args.iter().nth(index).and_then(|register| registers.get(&register).copied());
    let class = Some(callee.class()).filter(|class| class.loader().is_boot())?;
    let is_static = match (class.descriptor(), callee.name()) {
        (b"Ljava/lang/invoke/MethodHandles;", b"arrayElementVarHandle") => {
            let Known::Class(array) = argument(0)? else { return None };
            return Some(Known::Handle(variable::new(Place::Element, array, array.component_type()?, true), false));
        }
        (b"Ljava/lang/invoke/MethodHandles;", b"byteArrayViewVarHandle") => {
            let (Known::Class(view), Known::Order(is_big_endian)) = (argument(0)?, argument(1)?) else { return None };
            let element = view.component_type().filter(|it| b"SCIJFD".contains(&(it.kind() as u8)))?;
            let variable = variable::new(Place::Bytes { is_big_endian }, well_known::byte_array(), element, true);
            return Some(Known::Handle(variable, false));
        }
        (b"Ljava/lang/invoke/VarHandle;", name @ (b"withInvokeExactBehavior" | b"withInvokeBehavior")) => {
            let Known::Handle(variable, _) = argument(0)? else { return None };
            return Some(Known::Handle(variable, name == b"withInvokeExactBehavior"));
        }
        (BYTE_ORDER, b"nativeOrder") => return Some(Known::Order(false)),
        (b"Ljava/lang/invoke/MethodHandles$Lookup;", b"findVarHandle") => false,
        (b"Ljava/lang/invoke/MethodHandles$Lookup;", b"findStaticVarHandle") => true,
        _ => return None,
    };
    let (Known::Class(holder), Known::Name(name), Known::Class(ty)) = (argument(1)?, argument(2)?, argument(3)?) else {
        return None;
    };
    // A handle for a protected field may take a narrower receiver, depending on who looked it up.
    let field = linker::find_field(holder, |field| field.name() == name && field.type_descriptor() == ty.descriptor())
        .filter(|field| field.is_static() == is_static && field.access_flags() & ACC_PROTECTED == 0)?;
    let variable = match is_static {
        true => variable::new(Place::Static(field.offset()), field.class(), ty, !field.is_final()),
        false => variable::new(Place::Field(field.offset()), holder, ty, !field.is_final()),
    };
    Some(Known::Handle(variable, false))
}
