//! Dynamically computed constants (JVMS 4.4.10), which DEX lacks.
//!
//! Loading one becomes a call site with no arguments, whose bootstrap method in libcore computes the constant. A call
//! site that has one among its static arguments is linked by way of libcore too. Either gets a *definition* of each
//! constant that it needs, as an array: the constant's index, name and type, its bootstrap method, and that method's
//! arguments. An argument that is itself such a constant is an array with only its index.
//!
//! libcore remembers each class's constants by index, so one that several instructions need is still computed once.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use alloc::vec::Vec;

use crate::model::{Bootstrap, CallSite, Code, Dynamic, Handle, HandleKind, MethodRef, Op, Proto, STRING, Type, Value};

const LINKER: &str = "Ljava/lang/invoke/DynamicConstants;";

pub fn lower(code: &mut Code) {
    for op in &mut code.ops {
        let site = match op {
            Op::Constant(Value::Dynamic(constant)) => {
                let bootstrap = linker("constant", reference(constant), [&*constant].into_iter());
                CallSite { name: constant.name.clone(), proto: Proto::new(&[], constant.ty.clone()), bootstrap }
            }
            Op::InvokeDynamic(site) if site.bootstrap.dynamic_arguments().next().is_some() => {
                let own = Value::Array(call(&site.bootstrap).collect());
                let bootstrap = linker("callSite", own, site.bootstrap.dynamic_arguments());
                CallSite { name: site.name.clone(), proto: site.proto.clone(), bootstrap }
            }
            _ => continue,
        };
        *op = Op::InvokeDynamic(Arc::new(site));
    }
}

/// The method `name` of libcore's linker, with `first` and the definitions of all that `needed` lead to.
fn linker<'a>(name: &str, first: Value, needed: impl Iterator<Item = &'a Arc<Dynamic>>) -> Arc<Bootstrap> {
    let (mut definitions, mut pending) = (BTreeMap::new(), Vec::from_iter(needed));
    while let Some(constant) = pending.pop() {
        definitions.entry(constant.index).or_insert_with(|| {
            pending.extend(constant.bootstrap.dynamic_arguments());
            let head = [
                Value::Int(constant.index.into()),
                Value::String(constant.name.clone()),
                Value::Type(constant.ty.clone()),
            ];
            Value::Array(head.into_iter().chain(call(&constant.bootstrap)).collect())
        });
    }
    let (lookup, objects) = ("Ljava/lang/invoke/MethodHandles$Lookup;", "[Ljava/lang/Object;");
    let takes = [lookup, STRING, "Ljava/lang/invoke/MethodType;", objects, objects].map(Type::from);
    let method =
        Handle::Method(HandleKind::InvokeStatic, MethodRef::new(LINKER, name, &takes, "Ljava/lang/invoke/CallSite;"));
    Arc::new(Bootstrap { method, arguments: vec![first, Value::Array(definitions.into_values().collect())] })
}

/// A bootstrap method, and then its arguments.
fn call(bootstrap: &Bootstrap) -> impl Iterator<Item = Value> {
    let encode = |value: &Value| if let Value::Dynamic(constant) = value { reference(constant) } else { value.clone() };
    [Value::Handle(bootstrap.method.clone())].into_iter().chain(bootstrap.arguments.iter().map(encode))
}

fn reference(constant: &Dynamic) -> Value {
    Value::Array(vec![Value::Int(constant.index.into())])
}
