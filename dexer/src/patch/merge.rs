//! Merges one patch into its target, member by member. Anything that does not fit is an error, since a patch that
//! silently missed would leave the JDK's code calling into a VM that is not there.

use alloc::sync::Arc;

use burin_dex::access::{
    ACC_ABSTRACT, ACC_BRIDGE, ACC_FINAL, ACC_NATIVE, ACC_PRIVATE, ACC_PROTECTED, ACC_PUBLIC, ACC_SYNCHRONIZED,
    ACC_SYNTHETIC,
};

use super::{Patch, is_patch_annotation};
use crate::error::{Result, bail};
use crate::model::{
    Annotation, Class, Code, Dispatch, Method, MethodRef, Op, Text, Value, Visibility, find_annotation,
};

const REPLACE: &str = "Lburin/patch/Replace;";
const SHADOW: &str = "Lburin/patch/Shadow;";
const NEST_MEMBERS: &str = "Ldalvik/annotation/NestMembers;";

/// Applies everything but `@Shadow`.
pub fn members(patch: &Patch<'_>, target: &mut Class<Code>) -> Result<()> {
    if let Some(Value::Boolean(true)) = patch.option("dropsMethods") {
        target.methods.clear();
    }
    for field in patch.class.fields.iter().filter(|field| find_annotation(&field.annotations, SHADOW).is_none()) {
        if !target.fields.iter().any(|own| own.id.name == field.id.name) {
            let mut field = field.clone();
            field.flags |= ACC_SYNTHETIC;
            field.annotations.retain(|entry| !is_patch_annotation(&entry.1.ty));
            target.fields.push(field);
        } else if field.flags & ACC_SYNTHETIC == 0 {
            bail!("field {} already exists; mark it @Shadow to use it", field.id);
        }
    }

    let mut initializer = None;
    for method in patch.class.methods.iter().filter(|method| find_annotation(&method.annotations, SHADOW).is_none()) {
        let mut method = method.clone();
        if let Some(body) = &mut method.body {
            body.source_file = patch.class.source_file.clone();
        }
        if method.id.name == "<clinit>" {
            initializer = Some(method);
        } else if let Some(annotation) = find_annotation(&method.annotations, REPLACE).cloned() {
            replace(method, &annotation, target)?;
        } else if method.id.name == "<init>" && method.id.proto.parameters.is_empty() {
            check_dropped_constructor(&method, patch)?;
        } else if method.flags & ACC_BRIDGE == 0 || position(target, &method.id).is_none() {
            add(method, target)?;
        }
    }
    merge_initializer(initializer, patch, target)?;
    adopt_nest(patch, target);
    Ok(())
}

/// Checks that every `@Shadow` member exists, and makes the mutable ones so.
pub fn shadows(patch: &Patch<'_>, target: &mut Class<Code>) -> Result<()> {
    for field in &patch.class.fields {
        let Some(shadow) = find_annotation(&field.annotations, SHADOW) else { continue };
        let own = target.fields.iter_mut().find(|own| own.id == field.id && own.is_static() == field.is_static());
        let Some(own) = own else { bail!("@Shadow {} field {} does not exist", sort(field.is_static()), field.id) };
        if let Some(Value::Boolean(true)) = shadow.get("mutable") {
            own.flags &= !ACC_FINAL;
        }
    }
    for method in patch.class.methods.iter().filter(|method| find_annotation(&method.annotations, SHADOW).is_some()) {
        counterpart(method, target, "@Shadow")?;
    }
    Ok(())
}

fn sort(is_static: bool) -> &'static str {
    if is_static { "static" } else { "instance" }
}

fn position(class: &Class<Code>, id: &MethodRef) -> Option<usize> {
    class.methods.iter().position(|own| *own.id == *id)
}

fn counterpart<'a>(method: &Method<Code>, target: &'a mut Class<Code>, role: &str) -> Result<&'a mut Method<Code>> {
    let own = target.methods.iter_mut().find(|own| own.id == method.id && own.is_static() == method.is_static());
    let Some(own) = own else { bail!("{role} {} method {} does not exist", sort(method.is_static()), method.id) };
    Ok(own)
}

fn add(mut method: Method<Code>, target: &mut Class<Code>) -> Result<()> {
    if position(target, &method.id).is_some() {
        bail!("method {} already exists; mark it @Replace or @Shadow", method.id);
    }
    method.flags |= ACC_SYNTHETIC;
    method.annotations.retain(|entry| !is_patch_annotation(&entry.1.ty));
    target.methods.push(method);
    Ok(())
}

/// Makes `method` a private one with another name.
fn hide(mut method: Method<Code>, name: Text) -> Method<Code> {
    method.id = Arc::new(MethodRef { name, ..MethodRef::clone(&method.id) });
    method.flags = method.flags & !(ACC_PUBLIC | ACC_PROTECTED) | ACC_PRIVATE;
    method
}

fn replace(mut method: Method<Code>, annotation: &Annotation, target: &mut Class<Code>) -> Result<()> {
    const FROM_PATCH: u32 = ACC_NATIVE | ACC_SYNCHRONIZED | ACC_ABSTRACT;
    if let (Some(Value::String(name)), None) = (annotation.get("formerly"), position(target, &method.id)) {
        method.id = Arc::new(MethodRef { name: name.clone(), ..MethodRef::clone(&method.id) });
    }
    let own = counterpart(&method, target, "@Replace")?;
    let original = own.clone();
    own.flags = own.flags & !FROM_PATCH | method.flags & FROM_PATCH;
    own.body = method.body;
    match annotation.get("keepAs") {
        Some(Value::String(name)) if *name != "" => {
            if original.id.name == "<init>" || original.flags & ACC_ABSTRACT != 0 {
                bail!("keepAs cannot keep {}, which is a constructor or abstract", original.id);
            }
            add(hide(original, name.clone()), target)
        }
        _ => Ok(()),
    }
}

/// javac puts field initialisers in the implicit constructor, so dropping it must not lose one for an added field.
fn check_dropped_constructor(constructor: &Method<Code>, patch: &Patch<'_>) -> Result<()> {
    for op in constructor.body.iter().flat_map(|body| &body.ops) {
        if let Op::PutField(id) = op
            && patch
                .class
                .fields
                .iter()
                .any(|field| field.id == *id && find_annotation(&field.annotations, SHADOW).is_none())
        {
            bail!("added field {id} has an initialiser, which the target's constructors would not run");
        }
    }
    Ok(())
}

fn merge_initializer(initializer: Option<Method<Code>>, patch: &Patch<'_>, target: &mut Class<Code>) -> Result<()> {
    let mode = match patch.option("initializer") {
        Some(Value::Enum(constant)) => constant.name.bytes(),
        _ => b"KEEP",
    };
    let own = target.methods.iter().position(|method| method.id.name == "<clinit>");
    match (mode, initializer, own) {
        (b"REPLACE", initializer, _) | (b"APPEND", initializer, None) => {
            target.methods.retain(|method| method.id.name != "<clinit>");
            target.methods.extend(initializer);
        }
        (b"APPEND", Some(initializer), Some(own)) => {
            let appended = hide(initializer, Text::join(&[b"clinit$", patch.name.short_name()]));
            if let Some(body) = &mut target.methods[own].body {
                let exits = body.ops.iter().enumerate().filter(|(_, op)| matches!(op, Op::Return(_)));
                let call = vec![Op::Invoke(Dispatch::Static, appended.id.clone()), Op::Return(None)];
                body.splice(exits.map(|(position, _)| (position, call.clone())).collect());
            }
            add(appended, target)?;
        }
        (_, Some(_), _) => bail!("it has a static initialiser, so it needs `initializer = REPLACE` or `APPEND`"),
        (_, None, _) => {}
    }
    Ok(())
}

/// The patch's nested classes now name the target as their nest host, so it lists them in return.
fn adopt_nest(patch: &Patch<'_>, target: &mut Class<Code>) {
    if find_annotation(&target.annotations, "Ldalvik/annotation/NestHost;").is_some() {
        return;
    }
    let members_of = |class: &Class<Code>| match find_annotation(&class.annotations, NEST_MEMBERS)?.get("classes")? {
        Value::Array(members) => Some(members.clone()),
        _ => None,
    };
    let Some(adopted) = members_of(&patch.class) else { return };
    let mut members = members_of(target).unwrap_or_default();
    for member in adopted {
        if !members.iter().any(|known| matches!((known, &member), (Value::Type(a), Value::Type(b)) if a == b)) {
            members.push(member);
        }
    }
    target.annotations.retain(|entry| entry.1.ty != NEST_MEMBERS);
    target.annotations.push((Visibility::System, Annotation::new(NEST_MEMBERS, [("classes", Value::Array(members))])));
}
