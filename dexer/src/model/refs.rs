//! Symbolic references and constants. The fields of each reference are declared in the order DEX sorts by, so the
//! derived `Ord` is the order of the file's id tables.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;

use super::{Text, Type};
use crate::error::{Result, bail};

/// A method's return and parameter types.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Proto {
    pub returns: Type,
    pub parameters: Arc<[Type]>,
}

impl Proto {
    pub fn new(parameters: &[Type], returns: Type) -> Proto {
        Proto { returns, parameters: parameters.into() }
    }

    pub fn parse(descriptor: &Text) -> Result<Proto> {
        let Some(mut rest) = descriptor.bytes().strip_prefix(b"(") else {
            bail!("malformed method descriptor `{descriptor}`");
        };
        let mut parameters = Vec::new();
        while let Some(length) = Type::length_at(rest).filter(|_| rest[0] != b'V') {
            parameters.push(Type::parse(Text::new(&rest[..length]))?);
            rest = &rest[length..];
        }
        let Some(returns) = rest.strip_prefix(b")") else {
            bail!("malformed method descriptor `{descriptor}`");
        };
        Ok(Proto { returns: Type::parse(Text::new(returns))?, parameters: parameters.into() })
    }

    pub fn descriptor(&self) -> Text {
        let mut parts: Vec<&[u8]> = vec![b"("];
        parts.extend(self.parameters.iter().map(|parameter| parameter.descriptor().bytes()));
        parts.extend([b")", self.returns.descriptor().bytes()]);
        Text::join(&parts)
    }

    /// One letter per type, the return type first.
    pub fn shorty(&self) -> Text {
        let letter = |ty: &Type| if ty.is_reference() { b'L' } else { ty.tag() };
        Text::new(&[&self.returns].into_iter().chain(self.parameters.iter()).map(letter).collect::<Vec<u8>>())
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FieldRef {
    pub owner: Type,
    pub name: Text,
    pub ty: Type,
}

impl fmt::Display for FieldRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}:{}", self.owner, self.name, self.ty.descriptor())
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MethodRef {
    pub owner: Type,
    pub name: Text,
    pub proto: Proto,
}

impl MethodRef {
    pub fn new(owner: impl Into<Type>, name: &str, parameters: &[Type], returns: impl Into<Type>) -> Arc<MethodRef> {
        Arc::new(MethodRef { owner: owner.into(), name: name.into(), proto: Proto::new(parameters, returns.into()) })
    }
}

impl fmt::Display for MethodRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}{}", self.owner, self.name, self.proto.descriptor())
    }
}

/// A method handle's behaviour, numbered as in class files.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum HandleKind {
    GetField = 1,
    GetStatic,
    PutField,
    PutStatic,
    InvokeVirtual,
    InvokeStatic,
    InvokeSpecial,
    NewInvokeSpecial,
    InvokeInterface,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Handle {
    Field(HandleKind, Arc<FieldRef>),
    Method(HandleKind, Arc<MethodRef>),
}

/// A bootstrap method with its static arguments.
pub struct Bootstrap {
    pub method: Handle,
    pub arguments: Vec<Value>,
}

impl Bootstrap {
    /// Whether this is the static method `name` of the class with descriptor `owner`.
    pub fn is(&self, owner: &str, name: &str) -> bool {
        matches!(&self.method, Handle::Method(HandleKind::InvokeStatic, m) if m.owner == owner && m.name == name)
    }

    pub fn dynamic_arguments(&self) -> impl Iterator<Item = &Arc<Dynamic>> {
        self.arguments
            .iter()
            .filter_map(|value| if let Value::Dynamic(constant) = value { Some(constant) } else { None })
    }
}

/// A constant that a bootstrap method computes when it is first needed (JVMS 4.4.10).
pub struct Dynamic {
    /// Its place in the constant pool. Two entries that look alike are still computed apart.
    pub index: u16,
    /// How long a chain of such constants, each an argument of the one before, starts with this one.
    pub depth: u32,
    pub name: Text,
    pub ty: Type,
    pub bootstrap: Arc<Bootstrap>,
}

/// One `invokedynamic` instruction. Each links on its own, so call sites are told apart by address, not by content.
pub struct CallSite {
    pub name: Text,
    pub proto: Proto,
    pub bootstrap: Arc<Bootstrap>,
}

impl CallSite {
    /// The call site as DEX stores it.
    pub fn values(&self) -> Vec<Value> {
        let method = Value::Handle(self.bootstrap.method.clone());
        let fixed = [method, Value::String(self.name.clone()), Value::Proto(self.proto.clone())];
        fixed.into_iter().chain(self.bootstrap.arguments.iter().cloned()).collect()
    }
}

/// A constant in code, in a static field or in an annotation.
#[derive(Clone)]
pub enum Value {
    Null,
    Boolean(bool),
    Byte(i8),
    Short(i16),
    Char(u16),
    Int(i32),
    Long(i64),
    /// The IEEE bits, so that every NaN survives.
    Float(u32),
    Double(u64),
    String(Text),
    Type(Type),
    Proto(Proto),
    Handle(Handle),
    Method(Arc<MethodRef>),
    Field(Arc<FieldRef>),
    Enum(Arc<FieldRef>),
    Array(Vec<Value>),
    Annotation(Annotation),
    /// A dynamically computed constant. DEX has none, so only desugaring can consume one.
    Dynamic(Arc<Dynamic>),
}

impl Value {
    /// The value of type `ty` that a class file stores as the int `value`.
    pub fn narrow(value: i32, tag: u8) -> Option<Value> {
        Some(match tag {
            b'Z' => Value::Boolean(value != 0),
            b'B' => Value::Byte(value as i8),
            b'S' => Value::Short(value as i16),
            b'C' => Value::Char(value as u16),
            b'I' => Value::Int(value),
            _ => return None,
        })
    }

    /// What a field of type `ty` holds before it is assigned.
    pub fn zero(ty: &Type) -> Value {
        match ty.tag() {
            b'J' => Value::Long(0),
            b'F' => Value::Float(0),
            b'D' => Value::Double(0),
            tag => Value::narrow(0, tag).unwrap_or(Value::Null),
        }
    }
}

#[derive(Clone)]
pub struct Annotation {
    pub ty: Type,
    pub elements: Vec<(Text, Value)>,
}

impl Annotation {
    pub fn new<const N: usize>(ty: &str, elements: [(&str, Value); N]) -> Annotation {
        Annotation { ty: ty.into(), elements: elements.map(|(name, value)| (name.into(), value)).into() }
    }

    pub fn get(&self, name: &str) -> Option<&Value> {
        self.elements.iter().find(|element| element.0 == name).map(|element| &element.1)
    }
}
