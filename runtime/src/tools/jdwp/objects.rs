//! The commands that read and write fields, strings and arrays.

use super::wire::{Answer, Error, Reader, Writer, attempt};
use crate::execute::{interpreter, new};
use crate::linker;
use crate::objects::{ArtField, Class, Kind, Obj, string, well_known};
use crate::threads::{Thread, Value};

/// Whether `value` may go where the type `descriptor` is declared by `user`.
pub(super) fn fits(thread: &Thread, value: Value, user: Class, descriptor: &[u8]) -> bool {
    value.object().is_none_or(|object| {
        linker::find_loaded_class(user.loader(), descriptor)
            .is_some_and(|class| object.get(thread).is_instance_of(class))
    })
}

/// What holds `field`, given the instance if there is one.
fn holder<'t>(thread: &'t Thread, object: Option<Obj<'t>>, field: ArtField) -> Answer<Obj<'t>> {
    if field.is_static() { Ok(field.class().object(thread)) } else { object.ok_or(Error::INVALID_FIELD) }
}

pub(super) fn command(thread: &mut Thread, command: [u8; 2], input: &mut Reader<'_>, out: &mut Writer) -> Answer {
    if command == [4, 1] {
        // NewInstance of an array class
        let (class, length) = (Some(input.class(thread)?).filter(|it| it.is_array()), input.int()? as i32);
        let class = class.ok_or(Error::INVALID_CLASS)?;
        let array = attempt(thread, Error::OUT_OF_MEMORY, |thread| new::array(thread, class, length))?;
        out.value(thread, array.get(thread).into());
        return Ok(());
    }
    let handle = input.object(thread)?;
    let object = handle.get(thread);
    let (instance, class) = match command {
        [2 | 3, _] => (None, object.as_class().ok_or(Error::INVALID_CLASS)?),
        _ => (Some(object), object.class()),
    };
    match command {
        // GetValues
        [2, 6] | [9, 2] => {
            let fields =
                input.list(|input| input.field(class).and_then(|it| Ok((it, holder(thread, instance, it)?))))?;
            out.list(fields, |out, (field, holder)| out.value(thread, holder.field(field)));
        }
        // SetValues
        [3, 2] | [9, 3] => {
            for _ in 0..input.int()? {
                let field = input.field(class)?;
                let value = input.untagged(thread, field.kind())?;
                if !fits(thread, value, field.class(), field.type_descriptor()) {
                    return Err(Error::TYPE_MISMATCH);
                }
                holder(thread, instance, field)?.set_field(field, value.get(thread));
            }
        }
        [9, 1] => _ = out.class(class),
        // DisableCollection, EnableCollection and IsCollected: an object that has an id is kept.
        [9, 7 | 8] => {}
        [9, 9] => _ = out.byte(false),
        [10, 1] if class == well_known::string() => _ = out.string(string::to_rust(object)),
        [13, 1] if class.is_array() => _ = out.int(object.length()),
        [13, number @ (2 | 3)] => {
            let kind = class.component_type().ok_or(Error::INVALID_OBJECT)?.kind();
            let (first, count) = (input.int()?, input.int()?);
            let indices =
                first..first.checked_add(count).filter(|&end| end <= object.length()).ok_or(Error::INVALID_INDEX)?;
            if number == 3 {
                return indices.into_iter().try_for_each(|index| {
                    let value = input.untagged(thread, kind)?.get_as(thread, kind);
                    interpreter::store_element(thread, object, index, value).map_err(|_| Error::TYPE_MISMATCH)
                });
            }
            out.byte(kind as u8).list(indices, |out, index| {
                let value = object.element_value(kind, index);
                if kind == Kind::Reference { out.value(thread, value) } else { out.primitive(kind, value.bits()) }
            });
        }
        [10 | 13, 1] => return Err(Error::INVALID_OBJECT),
        _ => return Err(Error::NOT_IMPLEMENTED),
    }
    Ok(())
}
