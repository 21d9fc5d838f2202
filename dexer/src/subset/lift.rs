//! From the indices of a validated DEX file back to symbols.

use alloc::sync::Arc;

use burin_dex::{CallSiteIdx, DexFile, EncodedAnnotation, EncodedValue, FieldIdx, MethodHandleIdx};
use burin_dex::{MethodHandleKind, MethodIdx, ProtoIdx, StringIdx, TypeIdx};

use crate::model::{Annotation, Annotations, Bootstrap, CallSite, FieldRef, Handle, HandleKind, MethodRef};
use crate::model::{Proto, Text, Type, Value, Visibility};

#[derive(Clone, Copy)]
pub struct Lift<'a>(pub DexFile<'a>);

impl Lift<'_> {
    pub fn text(self, idx: StringIdx) -> Text {
        Text::new(self.0.string(idx).as_bytes())
    }

    pub fn ty(self, idx: TypeIdx) -> Type {
        Type::parse(self.text(self.0.type_id(idx))).expect("validation checks descriptors")
    }

    pub fn proto(self, idx: ProtoIdx) -> Proto {
        let parameters = self.0.parameters(idx).map(|ty| self.ty(ty)).collect();
        Proto { returns: self.ty(self.0.proto_id(idx).return_type), parameters }
    }

    pub fn field(self, idx: FieldIdx) -> Arc<FieldRef> {
        let id = self.0.field_id(idx);
        Arc::new(FieldRef { owner: self.ty(id.class), name: self.text(id.name), ty: self.ty(id.ty) })
    }

    pub fn method(self, idx: MethodIdx) -> Arc<MethodRef> {
        let id = self.0.method_id(idx);
        Arc::new(MethodRef { owner: self.ty(id.class), name: self.text(id.name), proto: self.proto(id.proto) })
    }

    pub fn handle(self, idx: MethodHandleIdx) -> Handle {
        let handle = self.0.method_handle(idx).expect("validation checks handles");
        let kind = match handle.kind {
            MethodHandleKind::StaticPut => HandleKind::PutStatic,
            MethodHandleKind::StaticGet => HandleKind::GetStatic,
            MethodHandleKind::InstancePut => HandleKind::PutField,
            MethodHandleKind::InstanceGet => HandleKind::GetField,
            MethodHandleKind::InvokeStatic => HandleKind::InvokeStatic,
            MethodHandleKind::InvokeInstance => HandleKind::InvokeVirtual,
            MethodHandleKind::InvokeConstructor => HandleKind::NewInvokeSpecial,
            MethodHandleKind::InvokeDirect => HandleKind::InvokeSpecial,
            MethodHandleKind::InvokeInterface => HandleKind::InvokeInterface,
        };
        match handle.kind.is_field() {
            true => Handle::Field(kind, self.field(FieldIdx(handle.member))),
            false => Handle::Method(kind, self.method(MethodIdx(handle.member))),
        }
    }

    pub fn call_site(self, idx: CallSiteIdx) -> Arc<CallSite> {
        let mut values = self.0.call_site(idx).map(|value| self.value(value));
        let (Some(Value::Handle(method)), Some(Value::String(name)), Some(Value::Proto(proto))) =
            (values.next(), values.next(), values.next())
        else {
            unreachable!("validation checks call sites");
        };
        Arc::new(CallSite { name, proto, bootstrap: Arc::new(Bootstrap { method, arguments: values.collect() }) })
    }

    pub fn value(self, value: EncodedValue<'_>) -> Value {
        match value {
            EncodedValue::Null => Value::Null,
            EncodedValue::Boolean(value) => Value::Boolean(value),
            EncodedValue::Byte(value) => Value::Byte(value),
            EncodedValue::Short(value) => Value::Short(value),
            EncodedValue::Char(value) => Value::Char(value),
            EncodedValue::Int(value) => Value::Int(value),
            EncodedValue::Long(value) => Value::Long(value),
            EncodedValue::Float(value) => Value::Float(value.to_bits()),
            EncodedValue::Double(value) => Value::Double(value.to_bits()),
            EncodedValue::String(idx) => Value::String(self.text(idx)),
            EncodedValue::Type(idx) => Value::Type(self.ty(idx)),
            EncodedValue::MethodType(idx) => Value::Proto(self.proto(idx)),
            EncodedValue::MethodHandle(idx) => Value::Handle(self.handle(idx)),
            EncodedValue::Method(idx) => Value::Method(self.method(idx)),
            EncodedValue::Field(idx) => Value::Field(self.field(idx)),
            EncodedValue::Enum(idx) => Value::Enum(self.field(idx)),
            EncodedValue::Array(values) => Value::Array(values.map(|value| self.value(value)).collect()),
            EncodedValue::Annotation(nested) => Value::Annotation(self.annotation(&nested)),
        }
    }

    fn annotation(self, annotation: &EncodedAnnotation<'_>) -> Annotation {
        let elements = annotation.elements().map(|(name, value)| (self.text(name), self.value(value))).collect();
        Annotation { ty: self.ty(annotation.ty), elements }
    }

    pub fn annotations<'a>(self, set: impl Iterator<Item = burin_dex::Annotation<'a>>) -> Annotations {
        let visibility = |visibility| match visibility {
            burin_dex::Visibility::Build => Visibility::Build,
            burin_dex::Visibility::Runtime => Visibility::Runtime,
            burin_dex::Visibility::System => Visibility::System,
        };
        set.map(|annotation| (visibility(annotation.visibility), self.annotation(&annotation.value))).collect()
    }
}
