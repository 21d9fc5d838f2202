//! Rewrites the stack code that DEX cannot express, or that would need `java.lang.invoke` running, into plain stack
//! code. Only the class at hand is consulted, never its hierarchy.

mod adapt;
mod concat;
mod dynamic;
mod emitter;
mod handlers;
mod lambda;
mod record;
mod subroutines;
mod switches;

use alloc::sync::Arc;
use alloc::vec::Vec;

use burin_dex::access::ACC_PRIVATE;

use self::emitter::Emitter;
use crate::collections::FxHashMap;
use crate::error::{Result, bail};
use crate::model::{CallSite, Class, Code, Dispatch, FieldRef, MethodRef, OBJECT, Op, Proto, Type, Value};
use crate::model::{Text, find_annotation};

/// What desugaring knows about the class whose code it rewrites.
struct Host {
    name: Type,
    /// The name as `Class.getSimpleName` gives it.
    simple_name: Text,
    source_file: Option<Text>,
    method_flags: FxHashMap<Arc<MethodRef>, u32>,
    lambdas: Vec<Class<Code>>,
}

/// Desugars `class` in place, and returns the classes made for its lambdas.
pub fn class(class: &mut Class<Code>) -> Result<Vec<Class<Code>>> {
    let inner_name = find_annotation(&class.annotations, "Ldalvik/annotation/InnerClass;").and_then(|a| a.get("name"));
    let mut host = Host {
        name: class.name.clone(),
        simple_name: match inner_name {
            Some(Value::String(name)) => name.clone(),
            _ => Text::new(class.name.short_name()),
        },
        source_file: class.source_file.clone(),
        method_flags: class.methods.iter().map(|method| (method.id.clone(), method.flags)).collect(),
        lambdas: Vec::new(),
    };
    for method in &mut class.methods {
        if let Some(code) = &mut method.body {
            host.rewrite(code).map_err(|error| error.within(&method.id))?;
        }
    }
    Ok(host.lambdas)
}

impl Host {
    fn rewrite(&mut self, code: &mut Code) -> Result<()> {
        subroutines::inline(code)?;
        let mut out = Emitter::new();
        let mut replacements = Vec::new();
        for (position, op) in code.ops.iter_mut().enumerate() {
            match op {
                Op::Invoke(dispatch, method) => *op = self.bind(*dispatch, method.clone()),
                Op::InvokeDynamic(site) => {
                    // What cannot be expanded is left to its bootstrap method, which runs it or throws the JVM's error.
                    let is_expanded = self.expand(site, &mut out).unwrap_or(false);
                    replacements.extend(Some((position, out.take())).filter(|_| is_expanded));
                }
                Op::NewMultiArray(ty, dimensions) => {
                    new_multi_array(ty, *dimensions, &mut out)?;
                    replacements.push((position, out.take()));
                }
                _ => {}
            }
        }
        code.splice(replacements);
        dynamic::lower(code);
        handlers::fold_if_too_many(code);
        Ok(())
    }

    /// Picks the DEX form of a call.
    fn bind(&self, dispatch: Dispatch, method: Arc<MethodRef>) -> Op {
        if dispatch == Dispatch::Virtual
            && let Some(returns) = polymorphic_return_type(&method)
        {
            let proto = Proto::new(&["[Ljava/lang/Object;".into()], returns.into());
            let declared = MethodRef { proto, ..MethodRef::clone(&method) };
            return Op::InvokePolymorphic(Arc::new(declared), method.proto.clone());
        }
        let own_flags = if method.owner == self.name { self.method_flags.get(&method) } else { None };
        let is_direct = match dispatch {
            Dispatch::Super => method.name == "<init>" || own_flags.is_some(),
            Dispatch::Virtual | Dispatch::Interface => own_flags.is_some_and(|flags| flags & ACC_PRIVATE != 0),
            Dispatch::Direct | Dispatch::Static => false,
        };
        Op::Invoke(if is_direct { Dispatch::Direct } else { dispatch }, method)
    }

    /// Emits plain code for a call site with a well-known bootstrap method. Returns false for any other, which stays
    /// as `invoke-custom`.
    fn expand(&mut self, site: &CallSite, out: &mut Emitter) -> Result<bool> {
        const LAMBDAS: &str = "Ljava/lang/invoke/LambdaMetafactory;";
        const STRINGS: &str = "Ljava/lang/invoke/StringConcatFactory;";
        const SWITCHES: &str = "Ljava/lang/runtime/SwitchBootstraps;";
        let bootstrap = &site.bootstrap;
        if bootstrap.is(LAMBDAS, "metafactory") || bootstrap.is(LAMBDAS, "altMetafactory") {
            return lambda::expand(self, site, out);
        } else if bootstrap.is(STRINGS, "makeConcatWithConstants") {
            concat::expand_recipe(site, out)?;
        } else if bootstrap.is(STRINGS, "makeConcat") {
            concat::expand_plain(site, out);
        } else if bootstrap.is("Ljava/lang/runtime/ObjectMethods;", "bootstrap") {
            record::expand(self, site, out)?;
        } else if bootstrap.is(SWITCHES, "typeSwitch") || bootstrap.is(SWITCHES, "enumSwitch") {
            switches::expand(site, bootstrap.is(SWITCHES, "enumSwitch"), out)?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }
}

/// The declared return type of `method`, if it is signature polymorphic (JVMS 2.9.3).
fn polymorphic_return_type(method: &MethodRef) -> Option<&'static str> {
    let name = method.name.bytes();
    if method.owner == "Ljava/lang/invoke/MethodHandle;" {
        return matches!(name, b"invoke" | b"invokeExact" | b"invokeBasic").then_some(OBJECT);
    }
    if method.owner != "Ljava/lang/invoke/VarHandle;" {
        return None;
    }
    match name {
        b"set" | b"setVolatile" | b"setRelease" | b"setOpaque" => Some("V"),
        b"get" | b"getVolatile" | b"getAcquire" | b"getOpaque" => Some(OBJECT),
        _ if name == b"compareAndSet" || name.starts_with(b"weakCompareAndSet") => Some("Z"),
        _ if name.starts_with(b"compareAndExchange") || name.starts_with(b"getAnd") => Some(OBJECT),
        _ => None,
    }
}

/// DEX has no `multianewarray`; reflection does the same job.
fn new_multi_array(ty: &Type, dimensions: u8, out: &mut Emitter) -> Result<()> {
    const CLASS: &str = "Ljava/lang/Class;";
    if dimensions == 0 || usize::from(dimensions) > ty.dimensions() {
        bail!("`multianewarray` makes {dimensions} dimensions of {ty}");
    }
    out.op(Op::NewFilledInts(dimensions));
    let component = ty.component(dimensions.into());
    out.op(match component.is_reference() {
        true => Op::Constant(Value::Type(component)),
        false => Op::GetStatic(Arc::new(FieldRef { owner: component.boxed(), name: "TYPE".into(), ty: CLASS.into() })),
    });
    out.op(Op::Swap);
    out.call(Dispatch::Static, "Ljava/lang/reflect/Array;", "newInstance", &[CLASS.into(), "[I".into()], OBJECT);
    out.op(Op::CheckCast(ty.clone()));
    Ok(())
}
