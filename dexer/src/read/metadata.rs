//! Turns the attributes that reflection reads into annotations. DEX has no attributes: what a class file says in
//! `Signature`, `InnerClasses` and the like, it says in system annotations of the package `dalvik.annotation`.

use alloc::vec::Vec;

use burin_dex::access::ACC_SYNTHETIC;

use super::cursor::Cursor;
use super::file::Attribute;
use super::pool::Pool;
use super::{JAVA_5, JAVA_11, JAVA_16, JAVA_17, annotations};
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

/// What has the attributes. A JVM ignores one that is in the wrong place, or that is newer than its class file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holder {
    /// The class at this index of the pool.
    Class(u16),
    Field,
    Method,
    Component,
}

impl Metadata {
    pub fn read<'a>(attributes: &[Attribute<'a>], holder: Holder, pool: &mut Pool<'a>) -> Result<Metadata> {
        let mut metadata = Metadata::default();
        for &Attribute { name, content } in attributes {
            let bytes = &mut Cursor::new(content);
            if pool.version() >= JAVA_5 {
                metadata.read_annotations(name, bytes, holder, pool)?;
            }
            match (name, holder) {
                (b"Signature", _) if pool.version() >= JAVA_5 => {
                    metadata.add(SIGNATURE, [("value", split_signature(&pool.signature(bytes.u16()?)?))]);
                }
                (b"Synthetic", _) => metadata.flags |= ACC_SYNTHETIC,
                (b"Exceptions", Holder::Method) => {
                    metadata.add("Ldalvik/annotation/Throws;", [("value", classes(bytes, pool)?)]);
                }
                (b"MethodParameters", Holder::Method) => metadata.read_parameters(bytes, pool)?,
                (_, Holder::Class(class)) => metadata.read_of_class(name, bytes, class, pool)?,
                _ => {}
            }
        }
        Ok(metadata)
    }

    fn read_annotations(
        &mut self,
        name: &[u8],
        bytes: &mut Cursor<'_>,
        holder: Holder,
        pool: &mut Pool<'_>,
    ) -> Result<()> {
        let visibility = if name.starts_with(b"RuntimeVisible") { Visibility::Runtime } else { Visibility::Build };
        let mut read_set = |bytes: &mut Cursor<'_>, set: &mut Annotations| -> Result<()> {
            annotations::read_set(bytes, pool, visibility, set)?;
            if visibility == Visibility::Runtime {
                annotations::record_order(set);
            }
            Ok(())
        };
        match name {
            b"RuntimeVisibleAnnotations" | b"RuntimeInvisibleAnnotations" => read_set(bytes, &mut self.annotations)?,
            b"RuntimeVisibleParameterAnnotations" | b"RuntimeInvisibleParameterAnnotations"
                if holder == Holder::Method =>
            {
                let count = usize::from(bytes.u8().unwrap_or(0));
                self.parameter_annotations.resize(count.max(self.parameter_annotations.len()), Vec::new());
                self.parameter_annotations[..count].iter_mut().try_for_each(|set| read_set(bytes, set))?;
            }
            // A JVM runs a class whatever this attribute holds, so a damaged one is dropped.
            b"RuntimeVisibleTypeAnnotations" => {
                self.annotations.extend(annotations::read_typed(bytes, pool).map(|typed| (Visibility::Build, typed)));
            }
            b"AnnotationDefault" if holder == Holder::Method => {
                self.default = Some(annotations::value(bytes, pool, 0)?)
            }
            _ => {}
        }
        Ok(())
    }

    fn add<const N: usize>(&mut self, ty: &str, elements: [(&str, Value); N]) {
        self.annotations.push((Visibility::System, Annotation::new(ty, elements)));
    }

    fn read_of_class<'a>(
        &mut self,
        name: &[u8],
        bytes: &mut Cursor<'a>,
        class: u16,
        pool: &mut Pool<'a>,
    ) -> Result<()> {
        match (name, pool.version()) {
            (b"InnerClasses", _) => self.read_inner_classes(bytes, class, pool)?,
            (b"EnclosingMethod", JAVA_5..) => self.read_enclosing_method(bytes, pool)?,
            (b"NestHost", JAVA_11..) => {
                self.add("Ldalvik/annotation/NestHost;", [("host", Value::Type(pool.class(bytes.u16()?)?))]);
            }
            (b"NestMembers", JAVA_11..) => {
                self.add("Ldalvik/annotation/NestMembers;", [("classes", classes(bytes, pool)?)])
            }
            (b"Record", JAVA_16..) => self.read_record(bytes, pool)?,
            (b"PermittedSubclasses", JAVA_17..) => {
                self.add("Ldalvik/annotation/PermittedSubclasses;", [("value", classes(bytes, pool)?)]);
            }
            _ => {}
        }
        Ok(())
    }

    fn read_enclosing_method(&mut self, bytes: &mut Cursor<'_>, pool: &mut Pool<'_>) -> Result<()> {
        match (bytes.u16()?, bytes.u16()?) {
            (class, 0) => self.add(ENCLOSING_CLASS, [("value", Value::Type(pool.class(class)?))]),
            (class, method) => {
                let method = pool.method_of(class, pool.name_and_type(method)?)?;
                self.add(ENCLOSING_METHOD, [("value", Value::Method(method))]);
            }
        }
        Ok(())
    }

    /// The attribute lists every nested class that the file mentions; only this class and its members matter.
    fn read_inner_classes(&mut self, bytes: &mut Cursor<'_>, class: u16, pool: &mut Pool<'_>) -> Result<()> {
        let this = pool.class(class)?;
        let mut members = Vec::new();
        for _ in 0..bytes.u16()? {
            let (inner, outer) = (pool.class(bytes.u16()?)?, pool.optional_class(bytes.u16()?)?);
            let (name, flags) = (bytes.u16()?, Value::Int(bytes.u16()?.into()));
            if inner == this {
                let name = optional_string(name, pool)?;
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

    fn read_parameters(&mut self, bytes: &mut Cursor<'_>, pool: &mut Pool<'_>) -> Result<()> {
        let (mut flags, mut names) = (Vec::new(), Vec::new());
        for _ in 0..bytes.u8()? {
            // A bad index is an error only once reflection asks for the name, and reflection refuses an empty one too.
            names.push(optional_string(bytes.u16()?, pool).unwrap_or_else(|_| Value::String(Text::new(b""))));
            flags.push(Value::Int(bytes.u16()?.into()));
        }
        let elements = [("accessFlags", Value::Array(flags)), ("names", Value::Array(names))];
        self.add("Ldalvik/annotation/MethodParameters;", elements);
        Ok(())
    }

    /// One array per property, each with an entry per component.
    fn read_record<'a>(&mut self, bytes: &mut Cursor<'a>, pool: &mut Pool<'a>) -> Result<()> {
        let [mut names, mut types, mut signatures, mut visibilities, mut sets] = [const { Vec::new() }; 5];
        for _ in 0..bytes.u16()? {
            names.push(Value::String(pool.text(bytes.u16()?)?));
            types.push(Value::Type(pool.value_type(bytes.u16()?)?));
            let mut own = Metadata::read(&pool.attributes(bytes)?, Holder::Component, pool)?.annotations;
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

fn optional_string(index: u16, pool: &mut Pool<'_>) -> Result<Value> {
    if index == 0 { Ok(Value::Null) } else { pool.text(index).map(Value::String) }
}

fn classes(bytes: &mut Cursor<'_>, pool: &mut Pool<'_>) -> Result<Value> {
    bytes.list(|bytes| pool.class(bytes.u16()?).map(Value::Type)).map(Value::Array)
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
