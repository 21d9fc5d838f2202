//! Writes to a final field from outside the initialisers of its class.
//!
//! Before Java 9, any method of a class could set that class's final fields, and some compilers used that. The field is
//! then marked, so that the compiler does not take it for a constant. From Java 9 on, such a write throws. DEX has no
//! class-file version by which the runtime could tell the two apart, so both are settled here.

use alloc::vec::Vec;

use burin_dex::access::ACC_FINAL;

use crate::collections::{FxHashMap, FxHashSet};
use crate::model::{Annotation, Class, Code, Dispatch, FieldRef, MethodRef, Op, STRING, Text, Value, Visibility};

pub fn settle(class: &mut Class<Code>, is_forbidden: bool) {
    let finals = class.fields.iter().filter(|field| field.flags & ACC_FINAL != 0);
    let finals: FxHashMap<&FieldRef, bool> = finals.map(|field| (&*field.id, field.is_static())).collect();
    let mut rewritten = FxHashSet::default();
    for method in &mut class.methods {
        let Some(code) = &mut method.body else { continue };
        let mut refusals = Vec::new();
        for (position, op) in code.ops.iter().enumerate() {
            let (field, is_static, initializer) = match op {
                Op::PutStatic(field) => (field, true, "<clinit>"),
                Op::PutField(field) => (field, false, "<init>"),
                _ => continue,
            };
            if method.id.name == initializer || finals.get(&**field) != Some(&is_static) {
                continue;
            }
            if is_forbidden {
                refusals.push((position, refusal(field, &method.id.name)));
            } else {
                rewritten.insert(field.clone());
            }
        }
        code.splice(refusals);
    }
    drop(finals);
    for field in class.fields.iter_mut().filter(|field| rewritten.contains(&field.id)) {
        field.annotations.push((Visibility::System, Annotation::new(burin_dex::REWRITTEN_FINAL, [])));
    }
}

/// The code that throws in the place of a write to `field`.
fn refusal(field: &FieldRef, method: &Text) -> Vec<Op> {
    const ERROR: &str = "Ljava/lang/IllegalAccessError;";
    let parts =
        [b"Update to final field ", field.name.bytes(), b" attempted from a different method (", method.bytes(), b")"];
    vec![
        Op::New(ERROR.into()),
        Op::Dup { words: 1, under: 0 },
        Op::Constant(Value::String(Text::join(&parts))),
        Op::Invoke(Dispatch::Direct, MethodRef::new(ERROR, "<init>", &[STRING.into()], "V")),
        Op::Throw,
    ]
}
