//! Turns the attributes that reflection reads into annotations. DEX has no attributes: what a class file says in
//! `Signature`, `InnerClasses` and the like, it says in system annotations of the package `dalvik.annotation`.

use burin_dex::access::ACC_SYNTHETIC;
use noak::reader::attributes::{self as raw, AttributeContent};
use noak::reader::{Attribute, DecodeMany, cpool};

use super::cursor::Cursor;
use super::pool::Pool;
use super::{annotations, content};
use crate::error::Result;
use crate::model::{Annotation, Annotations, Text, Value, Visibility, find_annotation};

const SIGNATURE: &str = "Ldalvik/annotation/Signature;";
const ENCLOSING_CLASS: &str = "Ldalvik/annotation/EnclosingClass;";
const ENCLOSING_METHOD: &str = "Ldalvik/annotation/EnclosingMethod;";

/// What the attributes of one class, member or record component say about it.
#[derive(Default)]
pub struct Metadata {
    pub annotations: Annotations,
    pub parameter_annotations: Vec<Annotations>,
    /// The default value of an annotation interface's method.
    pub default: Option<Value>,
    /// Access flags that old class files give as attributes.
    pub flags: u32,
}

impl Metadata {
    /// Reads the attributes of the class at pool index `class`, or of one of its members.
    pub fn read<'a>(
        attributes: DecodeMany<'a, Attribute<'a>, u16>,
        class: u16,
        pool: &mut Pool<'a>,
    ) -> Result<Metadata> {
        let mut metadata = Metadata::default();
        for attribute in attributes {
            let attribute = attribute?;
            if !metadata.read_annotations(&attribute, pool)?
                && let Some(content) = content(&attribute, pool.raw())?
            {
                metadata.read_system(content, class, pool)?;
            }
        }
        Ok(metadata)
    }

    /// Returns whether `attribute` is one that holds annotations.
    fn read_annotations<'a>(&mut self, attribute: &Attribute<'a>, pool: &mut Pool<'a>) -> Result<bool> {
        let name = pool.raw().get(attribute.name())?.content.as_bytes();
        let visibility = if name.starts_with(b"RuntimeVisible") { Visibility::Runtime } else { Visibility::Build };
        let bytes = &mut Cursor::new(attribute.content());
        match name {
            b"RuntimeVisibleAnnotations" | b"RuntimeInvisibleAnnotations" => {
                annotations::read_set(bytes, pool, visibility, &mut self.annotations)?;
                if visibility == Visibility::Runtime {
                    annotations::record_order(&mut self.annotations);
                }
            }
            b"RuntimeVisibleParameterAnnotations" | b"RuntimeInvisibleParameterAnnotations" => {
                let count = usize::from(bytes.u8()?);
                self.parameter_annotations.resize(count.max(self.parameter_annotations.len()), Vec::new());
                for set in &mut self.parameter_annotations[..count] {
                    annotations::read_set(bytes, pool, visibility, set)?;
                    if visibility == Visibility::Runtime {
                        annotations::record_order(set);
                    }
                }
            }
            // A JVM runs a class whatever this attribute holds, so a damaged one is dropped.
            b"RuntimeVisibleTypeAnnotations" => {
                self.annotations.extend(annotations::read_typed(bytes, pool).map(|typed| (Visibility::Build, typed)));
            }
            b"AnnotationDefault" => self.default = Some(annotations::value(bytes, pool, 0)?),
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn add<const N: usize>(&mut self, ty: &str, elements: [(&str, Value); N]) {
        self.annotations.push((Visibility::System, Annotation::new(ty, elements)));
    }

    fn read_system<'a>(&mut self, content: AttributeContent<'a>, class: u16, pool: &mut Pool<'a>) -> Result<()> {
        match content {
            AttributeContent::Synthetic(_) => self.flags |= ACC_SYNTHETIC,
            AttributeContent::Signature(attribute) => {
                self.add(SIGNATURE, [("value", split_signature(&pool.signature(attribute.signature().as_u16())?))]);
            }
            AttributeContent::Exceptions(attribute) => {
                self.add("Ldalvik/annotation/Throws;", [("value", classes(attribute.exceptions(), pool)?)]);
            }
            AttributeContent::NestHost(attribute) => {
                let host = Value::Type(pool.class(attribute.host_class().as_u16())?);
                self.add("Ldalvik/annotation/NestHost;", [("host", host)]);
            }
            AttributeContent::NestMembers(attribute) => {
                self.add("Ldalvik/annotation/NestMembers;", [("classes", classes(attribute.classes(), pool)?)]);
            }
            AttributeContent::PermittedSubclasses(attribute) => {
                self.add("Ldalvik/annotation/PermittedSubclasses;", [("value", classes(attribute.classes(), pool)?)]);
            }
            AttributeContent::EnclosingMethod(attribute) => self.read_enclosing_method(&attribute, pool)?,
            AttributeContent::InnerClasses(attribute) => self.read_inner_classes(&attribute, class, pool)?,
            AttributeContent::MethodParameters(attribute) => self.read_parameters(&attribute, pool)?,
            AttributeContent::Record(attribute) => self.read_record(&attribute, class, pool)?,
            _ => {}
        }
        Ok(())
    }

    fn read_enclosing_method(&mut self, attribute: &raw::EnclosingMethod<'_>, pool: &mut Pool<'_>) -> Result<()> {
        let class = attribute.class().as_u16();
        match attribute.method() {
            Some(method) => {
                let method = pool.method_of(class, pool.name_and_type(method.as_u16())?)?;
                self.add(ENCLOSING_METHOD, [("value", Value::Method(method))]);
            }
            None => self.add(ENCLOSING_CLASS, [("value", Value::Type(pool.class(class)?))]),
        }
        Ok(())
    }

    /// The attribute lists every nested class that the file mentions; only this class and its members matter.
    fn read_inner_classes(&mut self, attribute: &raw::InnerClasses<'_>, class: u16, pool: &mut Pool<'_>) -> Result<()> {
        let this = pool.class(class)?;
        let mut members = Vec::new();
        for entry in attribute.classes() {
            let entry = entry?;
            let inner = pool.class(entry.inner_class().as_u16())?;
            let outer = entry.outer_class().map(|outer| pool.class(outer.as_u16())).transpose()?;
            if inner == this {
                let flags = Value::Int(entry.inner_access_flags().bits().into());
                let name = optional_string(entry.inner_name(), pool)?;
                self.add("Ldalvik/annotation/InnerClass;", [("accessFlags", flags), ("name", name)]);
                if let Some(outer) = outer {
                    self.add(ENCLOSING_CLASS, [("value", Value::Type(outer))]);
                }
            } else if outer.as_ref() == Some(&this) {
                members.push(Value::Type(inner));
            }
        }
        if !members.is_empty() {
            self.add("Ldalvik/annotation/MemberClasses;", [("value", Value::Array(members))]);
        }
        Ok(())
    }

    fn read_parameters(&mut self, attribute: &raw::MethodParameters<'_>, pool: &mut Pool<'_>) -> Result<()> {
        let (mut flags, mut names) = (Vec::new(), Vec::new());
        for parameter in attribute.parameters() {
            let parameter = parameter?;
            flags.push(Value::Int(parameter.access_flags().bits().into()));
            names.push(optional_string(parameter.name(), pool)?);
        }
        let elements = [("accessFlags", Value::Array(flags)), ("names", Value::Array(names))];
        self.add("Ldalvik/annotation/MethodParameters;", elements);
        Ok(())
    }

    /// One array per property, each with an entry per component.
    fn read_record<'a>(&mut self, attribute: &raw::Record<'a>, class: u16, pool: &mut Pool<'a>) -> Result<()> {
        let [mut names, mut types, mut signatures, mut visibilities, mut sets] = [const { Vec::new() }; 5];
        for component in attribute.components() {
            let component = component?;
            names.push(Value::String(pool.text(component.name().as_u16())?));
            types.push(Value::Type(pool.value_type(component.descriptor().as_u16())?));
            let mut metadata = Metadata::default();
            for attribute in component.attributes() {
                let attribute = attribute?;
                if !metadata.read_annotations(&attribute, pool)?
                    && let Some(signature @ AttributeContent::Signature(_)) = content(&attribute, pool.raw())?
                {
                    metadata.read_system(signature, class, pool)?;
                }
            }
            let mut own = metadata.annotations;
            signatures.push(find_annotation(&own, SIGNATURE).cloned().map_or(Value::Null, Value::Annotation));
            own.retain(|entry| entry.0 != Visibility::System);
            visibilities.push(Value::Array(own.iter().map(|entry| Value::Byte(entry.0 as i8)).collect()));
            sets.push(Value::Array(own.into_iter().map(|entry| Value::Annotation(entry.1)).collect()));
        }
        let elements = [
            ("componentNames", Value::Array(names)),
            ("componentTypes", Value::Array(types)),
            ("componentSignatures", Value::Array(signatures)),
            ("componentAnnotationVisibilities", Value::Array(visibilities)),
            ("componentAnnotations", Value::Array(sets)),
        ];
        self.add("Ldalvik/annotation/Record;", elements);
        Ok(())
    }
}

fn optional_string(index: Option<cpool::Index<cpool::Utf8<'_>>>, pool: &mut Pool<'_>) -> Result<Value> {
    index.map_or(Ok(Value::Null), |index| pool.text(index.as_u16()).map(Value::String))
}

fn classes<'a>(list: DecodeMany<'a, cpool::Index<cpool::Class<'a>>, u16>, pool: &mut Pool<'_>) -> Result<Value> {
    let types = list.into_iter().map(|index| Ok(Value::Type(pool.class(index?.as_u16())?)));
    Ok(Value::Array(types.collect::<Result<_>>()?))
}

/// A signature is stored in pieces, cut around class names, so that the pieces are shared between signatures.
fn split_signature(signature: &Text) -> Value {
    let mut pieces = Vec::new();
    let mut rest = signature.bytes();
    while !rest.is_empty() {
        let end = match rest[0] {
            b'L' => rest.iter().position(|byte| matches!(byte, b';' | b'<')).map(|last| last + 1),
            _ => rest.iter().position(|&byte| byte == b'L'),
        };
        let (piece, tail) = rest.split_at(end.unwrap_or(rest.len()));
        pieces.push(Value::String(Text::new(piece)));
        rest = tail;
    }
    Value::Array(pieces)
}
