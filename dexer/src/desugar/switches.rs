//! Pattern switches (`typeSwitch` and `enumSwitch`), as a chain of tests. The call site takes the selector and the
//! first label to try, and gives the index of the label that matches: -1 for null, the number of labels for none.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::emitter::{Emitter, Jump, Saved};
use crate::error::{Result, bail};
use crate::model::{CallSite, Compared, Condition, Dispatch, FieldRef, Handle, Kind, OBJECT, Op, STRING};
use crate::model::{Text, Type, Value};

const IS_ZERO: Compared = Compared::WithZero(Kind::Single);

pub fn expand(site: &CallSite, is_enum: bool, out: &mut Emitter) -> Result<()> {
    let ([selector_type, _], &[selector, restart]) = (&*site.proto.parameters, &*out.save(&site.proto.parameters))
    else {
        bail!("a pattern switch's call site has the wrong type");
    };
    if !selector_type.is_reference() {
        bail!("a pattern switch on a primitive type is not supported");
    }
    let mut done = Vec::new();
    let mut answer = |index: i32, misses: Vec<Jump>, out: &mut Emitter| {
        out.op(Op::int(index));
        done.push(out.goto());
        out.land(misses);
    };
    out.load(selector);
    let not_null = out.branch(Condition::Ne, Compared::WithZero(Kind::Object));
    answer(-1, vec![not_null], out);
    for (index, label) in (0..).zip(&site.bootstrap.arguments) {
        out.load(restart);
        out.op(Op::int(index));
        let mut misses = vec![out.branch(Condition::Gt, Compared::Pair(Kind::Single))];
        match label {
            Value::Type(class) if class.is_reference() => misses.push(unless_instance(selector, class, out)),
            Value::String(name) if is_enum => misses.push(unless_constant(selector, selector_type, name, out)),
            Value::String(text) => {
                out.string(text.bytes());
                out.load(selector);
                out.call(Dispatch::Virtual, STRING, "equals", &[OBJECT.into()], "Z");
                misses.push(out.branch(Condition::Eq, IS_ZERO));
            }
            Value::Int(value) => misses.extend(unless_number(selector, *value, out)),
            _ => {
                let Some((class, name)) = enum_label(label) else { bail!("a pattern switch has an unsupported label") };
                misses.push(unless_instance(selector, &class, out));
                misses.push(unless_constant(selector, &class, name, out));
            }
        }
        answer(index, misses, out);
    }
    out.op(Op::int(site.bootstrap.arguments.len() as i32));
    out.land(done);
    Ok(())
}

fn unless_instance(selector: Saved, class: &Type, out: &mut Emitter) -> Jump {
    out.load(selector);
    out.op(Op::InstanceOf(class.clone()));
    out.branch(Condition::Eq, IS_ZERO)
}

fn unless_constant(selector: Saved, class: &Type, name: &Text, out: &mut Emitter) -> Jump {
    out.load(selector);
    out.op(Op::GetStatic(Arc::new(FieldRef { owner: class.clone(), name: name.clone(), ty: class.clone() })));
    out.branch(Condition::Ne, Compared::Pair(Kind::Object))
}

/// An int label matches a `Number` or a `Character`.
fn unless_number(selector: Saved, value: i32, out: &mut Emitter) -> [Jump; 2] {
    let unbox = |class: &str, method: &str, gives: &str, out: &mut Emitter| {
        let miss = unless_instance(selector, &class.into(), out);
        out.load(selector);
        out.op(Op::CheckCast(class.into()));
        out.call(Dispatch::Virtual, class, method, &[], gives);
        miss
    };
    let not_number = unbox("Ljava/lang/Number;", "intValue", "I", out);
    let unboxed = out.goto();
    out.land([not_number]);
    let neither = unbox("Ljava/lang/Character;", "charValue", "C", out);
    out.land([unboxed]);
    out.op(Op::int(value));
    [neither, out.branch(Condition::Ne, Compared::Pair(Kind::Single))]
}

/// Recognises the dynamic constant `EnumDesc.of(ClassDesc.of(class), name)`, a qualified enum constant.
fn enum_label(label: &Value) -> Option<(Type, &Text)> {
    let [class, Value::String(name)] = factory_arguments(label, "Ljava/lang/Enum$EnumDesc;")? else { return None };
    let [Value::String(class)] = factory_arguments(class, "Ljava/lang/constant/ClassDesc;")? else { return None };
    let class: Vec<u8> = class.bytes().iter().map(|&byte| if byte == b'.' { b'/' } else { byte }).collect();
    Some((Type::parse(Text::join(&[b"L", &class, b";"])).ok()?, name))
}

/// The arguments of a dynamic constant that calls `owner.of`.
fn factory_arguments<'a>(constant: &'a Value, owner: &str) -> Option<&'a [Value]> {
    let Value::Dynamic(constant) = constant else { return None };
    let bootstrap = &constant.bootstrap;
    let [Value::Handle(Handle::Method(_, factory)), rest @ ..] = bootstrap.arguments.as_slice() else { return None };
    let is_call = bootstrap.is("Ljava/lang/invoke/ConstantBootstraps;", "invoke");
    (is_call && factory.owner == owner && factory.name == "of").then_some(rest)
}
