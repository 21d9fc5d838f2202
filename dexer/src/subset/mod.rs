//! Writes part of some DEX files as new ones: these classes, those members, and of a method only some instructions.
//!
//! Classes are lifted back to the symbolic model, so the new files have only the strings and ids that are still used.

mod code;
mod lift;

use alloc::vec::Vec;

use burin_dex::{ClassDef, FieldIdx, MethodIdx, TypeIdx};
use rayon::prelude::*;

use self::lift::Lift;
use crate::Error;
use crate::model::{Annotations, Body, Class, Field, Method, MethodRef, Visibility};
use crate::write::{self, Prepared};

/// What stays of a method's body.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kept {
    /// All of it.
    All,
    /// The instructions at these pcs, ascending. Control that would go to any other calls the trap.
    Only(Vec<u32>),
    /// Nothing but a call to the trap.
    Trap,
    /// Nothing but a call to the static method of the same name and type in the class with this descriptor. The method
    /// is static too, and returns an object.
    Forward(&'static str),
}

/// What stays of a class. Line numbers do, and the names of local variables do not.
pub struct Cut<'a> {
    /// The whole class.
    pub class: ClassDef<'a>,
    /// The fields that stay, ascending.
    pub fields: Vec<FieldIdx>,
    /// Whether static fields keep their initial values.
    pub has_static_values: bool,
    /// The methods that stay, ascending.
    pub methods: Vec<(MethodIdx, Kept)>,
    /// The types of the annotations on the class that stay.
    pub annotations: Vec<TypeIdx>,
    /// Whether members keep their signatures, `throws` clauses and the like, and not just their visible annotations.
    pub has_member_attributes: bool,
}

/// The DEX files for `cuts`. `trap` is the descriptor of a class and the name of its `static void` method, which takes
/// nothing and never returns.
pub fn subset(cuts: &[Cut<'_>], trap: (&str, &str)) -> Result<Vec<Vec<u8>>, Error> {
    let trap = MethodRef::new(trap.0, trap.1, &[], "V");
    let prepare = |cut: &Cut<'_>| {
        let lift = Lift(cut.class.dex());
        let class = Class {
            name: lift.ty(cut.class.class),
            flags: cut.class.access_flags,
            superclass: cut.class.superclass.map(|ty| lift.ty(ty)),
            interfaces: cut.class.interfaces().map(|ty| lift.ty(ty)).collect(),
            source_file: cut.class.source_file.filter(|_| !cut.methods.is_empty()).map(|name| lift.text(name)),
            annotations: lift
                .annotations(cut.class.annotations().class().filter(|it| cut.annotations.contains(&it.value.ty))),
            fields: cut.fields(lift),
            methods: cut.methods(lift, &trap),
        };
        Prepared::new(class).map(|class| if lift.0.is_from_burin() { class } else { class.unmarked() })
    };
    write::files(cuts.par_iter().map(prepare).collect::<Result<_, _>>()?)
}

impl Cut<'_> {
    fn member_annotations(&self, mut annotations: Annotations) -> Annotations {
        annotations.retain(|entry| {
            self.has_member_attributes || entry.0 == Visibility::Runtime || entry.1.ty == burin_dex::REWRITTEN_FINAL
        });
        annotations
    }

    fn fields(&self, lift: Lift<'_>) -> Vec<Field> {
        let values = self.class.static_values().map(Some).chain(core::iter::repeat(None));
        let all = self.class.class_data().fields().zip(values);
        all.filter(|(field, _)| self.fields.binary_search(&field.idx).is_ok())
            .map(|(field, value)| Field {
                id: lift.field(field.idx),
                flags: field.access_flags,
                value: value.filter(|_| self.has_static_values).map(|value| lift.value(value)),
                annotations: self.member_annotations(lift.annotations(self.class.annotations().field(field.idx))),
            })
            .collect()
    }

    fn methods(&self, lift: Lift<'_>, trap: &alloc::sync::Arc<MethodRef>) -> Vec<Method<Body>> {
        let directory = self.class.annotations();
        let kept = self.class.class_data().methods().filter_map(|method| {
            let kept = &self.methods[self.methods.binary_search_by_key(&method.idx, |entry| entry.0).ok()?].1;
            let code = (method.code_offset != 0).then(|| lift.0.code_item(method.code_offset));
            let parameters = directory.parameters(method.idx).filter(|_| self.has_member_attributes);
            Some(Method {
                id: lift.method(method.idx),
                flags: method.access_flags,
                body: code.map(|code| code::body(lift, method.idx, &code, kept, trap)),
                annotations: self.member_annotations(lift.annotations(directory.method(method.idx))),
                parameter_annotations: parameters.map(|set| lift.annotations(set)).collect(),
            })
        });
        kept.collect()
    }
}
