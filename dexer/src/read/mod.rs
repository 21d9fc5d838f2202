//! Reads a class file into the model. `noak` walks the file's structure; every index and descriptor is checked on the
//! way, so later stages can trust the model's shape, though not yet what its code does.

mod annotations;
mod bytecode;
mod code;
mod cursor;
mod metadata;
mod pool;

use burin_dex::access::{ACC_ABSTRACT, ACC_INTERFACE, ACC_NATIVE, ACC_STATIC};
use noak::reader::cpool::ConstantPool;
use noak::reader::{self as raw, Attribute, AttributeContent};

use self::metadata::Metadata;
use self::pool::Pool;
use crate::error::{Result, bail};
use crate::model::{Annotation, Class, Code, Field, Method, STRING, Type, Value, Visibility};
use crate::patch::Renames;

const MAGIC: [u8; 4] = [0xca, 0xfe, 0xba, 0xbe];
const ACC_MODULE: u16 = 0x8000;
/// The flags that mean something on each kind of thing. The JVM ignores the other bits, and DEX forbids them.
const CLASS_FLAGS: u32 = 0x7611;
const FIELD_FLAGS: u32 = 0x50df;
const METHOD_FLAGS: u32 = 0x1dff;

/// The Java release that a class file was compiled for, if it has a header.
pub fn java_release(bytes: &[u8]) -> Option<u16> {
    let [_, _, high, low, ..] = *bytes.strip_prefix(&MAGIC)? else { return None };
    u16::from_be_bytes([high, low]).checked_sub(44)
}

fn open(bytes: &[u8]) -> Result<raw::Class<'_>> {
    if !bytes.starts_with(&MAGIC) {
        bail!("not a class file");
    }
    Ok(raw::Class::new(bytes)?)
}

/// The class that a file defines; `None` for a module descriptor.
pub fn class_name(bytes: &[u8]) -> Result<Option<Type>> {
    let file = open(bytes)?;
    if file.access_flags().bits() & ACC_MODULE != 0 {
        return Ok(None);
    }
    Pool::new(file.pool(), &Renames::default()).class(file.this_class().as_u16()).map(Some)
}

/// Decodes an attribute, unless it is one that DEX has no place for: the JVM would not look inside those either.
fn content<'a>(attribute: &Attribute<'a>, pool: &ConstantPool<'a>) -> Result<Option<AttributeContent<'a>>> {
    match pool.get(attribute.name())?.content.as_bytes() {
        b"BootstrapMethods"
        | b"Code"
        | b"ConstantValue"
        | b"EnclosingMethod"
        | b"Exceptions"
        | b"InnerClasses"
        | b"MethodParameters"
        | b"NestHost"
        | b"NestMembers"
        | b"PermittedSubclasses"
        | b"Record"
        | b"Signature"
        | b"SourceFile"
        | b"Synthetic" => Ok(Some(attribute.read_content(pool)?)),
        _ => Ok(None),
    }
}

pub fn class(bytes: &[u8], renames: &Renames) -> Result<Class<Code>> {
    let file = open(bytes)?;
    let pool = &mut Pool::new(file.pool(), renames);
    let this = file.this_class().as_u16();
    let mut source_file = None;
    for attribute in file.attributes() {
        match content(&attribute?, file.pool())? {
            Some(AttributeContent::SourceFile(name)) => source_file = Some(pool.text(name.source_file().as_u16())?),
            Some(AttributeContent::BootstrapMethods(table)) => {
                for method in table.methods() {
                    let method = method?;
                    let arguments = method.arguments().into_iter().map(|index| Ok(index?.as_u16()));
                    pool.bootstrap_table.push((method.method_ref().as_u16(), arguments.collect::<Result<_>>()?));
                }
            }
            _ => {}
        }
    }

    let metadata = Metadata::read(file.attributes(), this, pool)?;
    let mut class = Class {
        name: pool.class(this)?,
        flags: u32::from(file.access_flags().bits()) & CLASS_FLAGS | metadata.flags,
        superclass: file.super_class().map(|index| pool.class(index.as_u16())).transpose()?,
        interfaces: file.interfaces().into_iter().map(|index| pool.class(index?.as_u16())).collect::<Result<_>>()?,
        source_file,
        annotations: metadata.annotations,
        fields: file.fields().into_iter().map(|raw| field(&raw?, this, pool)).collect::<Result<_>>()?,
        methods: Vec::new(),
    };
    if [&class.name].into_iter().chain(&class.superclass).chain(&class.interfaces).any(|ty| ty.tag() != b'L') {
        bail!("damaged class file (an array is declared or extended)");
    }
    if class.flags & ACC_INTERFACE != 0 {
        // Compilers before Java 6 could leave this out.
        class.flags |= ACC_ABSTRACT;
    }

    let mut defaults = Vec::new();
    for raw in file.methods() {
        let (method, default) = method(&raw?, this, pool)?;
        defaults.extend(default.map(|value| (method.id.name.clone(), value)));
        class.methods.push(method);
    }
    if !defaults.is_empty() {
        let value = Value::Annotation(Annotation { ty: class.name.clone(), elements: defaults });
        let annotation = Annotation::new("Ldalvik/annotation/AnnotationDefault;", [("value", value)]);
        class.annotations.push((Visibility::System, annotation));
    }
    Ok(class)
}

fn field<'a>(raw: &raw::Field<'a>, class: u16, pool: &mut Pool<'a>) -> Result<Field> {
    let id = pool.field_of(class, (raw.name().as_u16(), raw.descriptor().as_u16()))?;
    let metadata = Metadata::read(raw.attributes(), class, pool)?;
    let flags = u32::from(raw.access_flags().bits()) & FIELD_FLAGS | metadata.flags;
    let mut value = None;
    for attribute in raw.attributes() {
        if let Some(AttributeContent::ConstantValue(constant)) = content(&attribute?, pool.raw())?
            && flags & ACC_STATIC != 0
        {
            value = Some(match pool.constant(constant.value().as_u16())? {
                string @ Value::String(_) if id.ty == STRING => string,
                number => annotations::primitive(number, id.ty.tag()).map_err(|error| error.within(&id))?,
            });
        }
    }
    Ok(Field { id, flags, value, annotations: metadata.annotations })
}

/// A method and, if it belongs to an annotation interface, its default value.
fn method<'a>(raw: &raw::Method<'a>, class: u16, pool: &mut Pool<'a>) -> Result<(Method<Code>, Option<Value>)> {
    let id = pool.method_of(class, (raw.name().as_u16(), raw.descriptor().as_u16()))?;
    let Metadata { annotations, parameter_annotations, default, mut flags } =
        Metadata::read(raw.attributes(), class, pool)?;
    flags |= u32::from(raw.access_flags().bits()) & METHOD_FLAGS;
    if id.name == "<clinit>" {
        flags = ACC_STATIC;
    }
    let mut body = None;
    for attribute in raw.attributes() {
        let attribute = attribute?;
        if let Some(AttributeContent::Code(code)) = content(&attribute, pool.raw())? {
            body = Some(code::read(&code, attribute.content(), pool).map_err(|error| error.within(&id))?);
        }
    }
    if body.is_some() != (flags & (ACC_ABSTRACT | ACC_NATIVE) == 0) {
        bail!("{id}: a method must have code unless it is abstract or native, and none if it is");
    }
    Ok((Method { id, flags, body, annotations, parameter_annotations }, default))
}
