//! Writes the four layers of annotation data: annotations, sets of them, lists of sets for parameters, and each
//! class's directory. A layer points into the one before, so each is written whole before the next.

use alloc::vec::Vec;

use super::buffer::Buffer;
use super::sections::{Section, Sections};
use super::symbols::Ids;
use super::values;
use crate::model::{Annotations, Body, Class};

/// Every set of a class, empty or not, in the order the later layers take them.
fn sets_of(class: &Class<Body>) -> impl Iterator<Item = &Annotations> {
    let fields = class.fields.iter().map(|field| &field.annotations);
    let methods = class.methods.iter().map(|method| &method.annotations);
    let parameters = class.methods.iter().flat_map(|method| &method.parameter_annotations);
    [&class.annotations].into_iter().chain(fields).chain(methods).chain(parameters)
}

/// Returns the offset of each class's directory, or zero.
pub fn write(classes: &[Class<Body>], ids: &Ids, out: &mut Sections) -> Vec<u32> {
    let sets: Vec<Vec<u32>> = classes.iter().flat_map(sets_of).map(|set| write_annotations(set, ids, out)).collect();
    let share = |set: &Vec<u32>| if set.is_empty() { 0 } else { out.share(Section::AnnotationSets, Buffer::list(set)) };
    let mut sets = sets.iter().map(share).collect::<Vec<u32>>().into_iter();
    let directories: Vec<Option<Buffer>> = classes.iter().map(|class| directory(class, &mut sets, ids, out)).collect();
    directories
        .iter()
        .map(|item| item.as_ref().map_or(0, |item| out.add(Section::AnnotationDirectories, item)))
        .collect()
}

/// Returns the annotations' offsets in the order of their types, of which a set may hold one each.
fn write_annotations(set: &Annotations, ids: &Ids, out: &mut Sections) -> Vec<u32> {
    let mut sorted: Vec<_> = set.iter().collect();
    sorted.sort_by_key(|entry| &entry.1.ty);
    sorted.dedup_by_key(|entry| &entry.1.ty);
    let mut offsets = Vec::new();
    for (visibility, annotation) in sorted {
        let mut item = Buffer(vec![*visibility as u8]);
        values::annotation(annotation, ids, &mut item);
        offsets.push(out.share(Section::Annotations, item));
    }
    offsets
}

/// Takes the class's sets from `sets`, writes its parameter lists, and encodes its directory.
fn directory(
    class: &Class<Body>,
    sets: &mut impl Iterator<Item = u32>,
    ids: &Ids,
    out: &mut Sections,
) -> Option<Buffer> {
    let own = sets.next().unwrap_or(0);
    let method_indices = || class.methods.iter().map(|method| ids.methods.index(&method.id));
    let fields = class.fields.iter().map(|field| ids.fields.index(&field.id)).zip(&mut *sets).collect();
    let methods = method_indices().zip(&mut *sets).collect();
    let lists = class.methods.iter().map(|method| {
        let list: Vec<u32> = sets.take(method.parameter_annotations.len()).collect();
        if list.iter().all(|&set| set == 0) { 0 } else { out.share(Section::AnnotationSetLists, Buffer::list(&list)) }
    });
    let mut tables: [Vec<(u32, u32)>; 3] = [fields, methods, method_indices().zip(lists).collect()];

    let mut item = Buffer::default();
    item.u32(own);
    for table in &mut tables {
        table.retain(|entry| entry.1 != 0);
        table.sort_unstable();
        item.u32(table.len() as u32);
    }
    tables.iter().flatten().flat_map(|&(member, offset)| [member, offset]).for_each(|word| item.u32(word));
    item.0.iter().any(|&byte| byte != 0).then_some(item)
}
