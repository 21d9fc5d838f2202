//! A class and its members. The type parameter is the form of method bodies: stack code when read, register code
//! once translated. Class-file attributes with no DEX counterpart are already `dalvik.annotation` annotations here.

use alloc::sync::Arc;
use alloc::vec::Vec;

use burin_dex::access::{ACC_PRIVATE, ACC_STATIC};

use super::{Annotation, FieldRef, MethodRef, Text, Type, Value};

/// Who may see an annotation, numbered as in DEX.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Visibility {
    Build = 0,
    Runtime = 1,
    System = 2,
}

pub type Annotations = Vec<(Visibility, Annotation)>;

pub fn find_annotation<'a>(annotations: &'a Annotations, ty: &str) -> Option<&'a Annotation> {
    annotations.iter().map(|entry| &entry.1).find(|annotation| annotation.ty == ty)
}

pub struct Class<Body> {
    pub name: Type,
    pub flags: u32,
    pub superclass: Option<Type>,
    pub interfaces: Vec<Type>,
    pub source_file: Option<Text>,
    pub annotations: Annotations,
    pub fields: Vec<Field>,
    pub methods: Vec<Method<Body>>,
}

#[derive(Clone)]
pub struct Field {
    pub id: Arc<FieldRef>,
    pub flags: u32,
    /// A static field's value before the class's initialiser runs.
    pub value: Option<Value>,
    pub annotations: Annotations,
}

impl Field {
    pub fn is_static(&self) -> bool {
        self.flags & ACC_STATIC != 0
    }
}

#[derive(Clone)]
pub struct Method<Body> {
    pub id: Arc<MethodRef>,
    pub flags: u32,
    pub body: Option<Body>,
    pub annotations: Annotations,
    pub parameter_annotations: Vec<Annotations>,
}

impl<Body> Method<Body> {
    /// A method with no annotations.
    pub fn new(id: Arc<MethodRef>, flags: u32, body: Body) -> Method<Body> {
        Method { id, flags, body: Some(body), annotations: Vec::new(), parameter_annotations: Vec::new() }
    }

    pub fn is_static(&self) -> bool {
        self.flags & ACC_STATIC != 0
    }

    /// Whether DEX lists the method as direct: called without dispatch.
    pub fn is_direct(&self) -> bool {
        self.flags & (ACC_STATIC | ACC_PRIVATE) != 0 || self.id.name == "<init>"
    }
}
