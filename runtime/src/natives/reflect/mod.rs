//! Reflection. The JDK's `Class`, `Method` and annotation parser are kept, and these natives give them what HotSpot
//! would, read from DEX. A `Method`, `Constructor` or `Field` holds its member's address in its `slot`.

mod annotation_writer;
pub(super) mod annotations;
pub(super) mod array;
mod attributes;
pub(super) mod callers;
pub(super) mod class;
pub(super) mod invoke;
pub(super) mod loaders;
pub(super) mod members;
pub(super) mod nesting;
pub(super) mod proxy;

pub use loaders::loader_of;
pub use members::{new_executable, new_field};

use crate::{ArtField, ArtMethod, Class, Handle, Obj, Result, Thread, well_known};
use alloc::vec::Vec;

/// The method that a `Method` or a `Constructor` stands for.
pub fn method_of(executable: Obj<'_>) -> ArtMethod {
    let is_method = executable.class() == well_known::method();
    ArtMethod::new(executable.get(if is_method { well_known::method_slot() } else { well_known::constructor_slot() }))
}

/// The field that a `Field` stands for.
pub fn field_of(field: Obj<'_>) -> ArtField {
    ArtField::new(field.get(well_known::field_slot()))
}

/// The elements of a `Class[]`.
fn classes_in(array: Obj<'_>) -> Vec<Class> {
    (0..array.length()).filter_map(|index| array.element_ref(index)?.as_class()).collect()
}

/// A new `Class[]`.
fn new_class_array(thread: &mut Thread, classes: &[Class]) -> Result<Handle> {
    new_array_from(thread, well_known::class(), classes, |thread, class| Ok(Some(thread.handle(class.as_obj()))))
}

/// A new array of `component`, with what `make` gives for each of `items`.
fn new_array_from<T: Copy>(
    thread: &mut Thread,
    component: Class,
    items: &[T],
    mut make: impl FnMut(&mut Thread, T) -> Result<Option<Handle>>,
) -> Result<Handle> {
    let class = crate::linker::array_class(thread, component)?;
    let array = thread.new_array(class, items.len() as i32)?;
    for (index, &item) in (0..).zip(items) {
        thread.scope(|thread| {
            let element = make(thread, item)?;
            array.get(thread).set_element_ref(index, element.map(|element| element.get(thread)));
            Ok(())
        })?;
    }
    Ok(array)
}
