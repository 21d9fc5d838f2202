//! The commands that read and write fields, strings and arrays.

use super::wire::{Answer, Error, Reader, Writer, attempt};
use crate::mirror::{Kind, string};
use crate::{ArtField, Class, Obj, Thread, Value, interpreter, linker, well_known};
use core::sync::atomic::Ordering;

/// Whether `value` may go where the type `descriptor` is declared by `user`.
pub(super) fn fits(thread: &Thread, value: Value, user: Class, descriptor: &[u8]) -> bool {
    value.object().is_none_or(|object| {
        linker::find_loaded_class(user.loader(), descriptor)
            .is_some_and(|class| object.get(thread).is_instance_of(class))
    })
}

/// What holds `field`, given the instance if there is one.
fn holder(object: Option<Obj<'_>>, field: ArtField) -> Answer<Obj<'_>> {
    if field.is_static() { Ok(field.class().as_obj()) } else { object.ok_or(Error::INVALID_FIELD) }
}

pub(super) fn command(thread: &mut Thread, command: [u8; 2], input: &mut Reader<'_>, out: &mut Writer) -> Answer {
    if command == [4, 1] {
        // NewInstance of an array class
        let (class, length) = (Some(input.class(thread)?).filter(|it| it.is_array()), input.int()? as i32);
        let class = class.ok_or(Error::INVALID_CLASS)?;
        let array = attempt(thread, Error::OUT_OF_MEMORY, |thread| thread.new_array(class, length))?;
        out.value(thread, Kind::Reference, array.get(thread).addr().0.into());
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
            let fields = input.list(|input| input.field(class).and_then(|it| Ok((it, holder(instance, it)?))))?;
            out.list(fields, |out, (field, holder)| {
                out.value(
                    thread,
                    field.kind(),
                    field.kind().load(holder.addr().offset(field.offset()), field.ordering()),
                )
            });
        }
        // SetValues
        [3, 2] | [9, 3] => {
            for _ in 0..input.int()? {
                let field = input.field(class)?;
                let value = input.untagged(thread, field.kind())?;
                if !fits(thread, value, field.class(), field.type_descriptor()) {
                    return Err(Error::TYPE_MISMATCH);
                }
                holder(instance, field)?.store(field.offset(), field.kind(), value.to_bits(thread), field.ordering());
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
                    let (array, bits) = (handle.get(thread).addr(), input.untagged(thread, kind)?.to_bits(thread));
                    attempt(thread, Error::TYPE_MISMATCH, |thread| {
                        interpreter::store_element(thread, Obj::new(array), index, kind, bits)
                    })
                });
            }
            out.byte(kind as u8).list(indices, |out, index| {
                let bits = kind.load(object.addr().offset(Obj::element_offset(kind.shift(), index)), Ordering::Relaxed);
                if kind == Kind::Reference { out.value(thread, kind, bits) } else { out.primitive(kind, bits) }
            });
        }
        [10 | 13, 1] => return Err(Error::INVALID_OBJECT),
        _ => return Err(Error::NOT_IMPLEMENTED),
    }
    Ok(())
}
