//! Turns constant-pool indices into the model's symbols, once each. Every name passes through here, so this is also
//! where mentions of a patch class become mentions of its target.

use std::sync::Arc;

use noak::reader::cpool::{ConstantPool, Index, Item, MethodKind};
use rustc_hash::FxHashMap;

use crate::error::{Result, bail};
use crate::model::{Bootstrap, CallSite, FieldRef, Handle, HandleKind, MethodRef, Proto, Text, Type, Value};
use crate::patch::Renames;

/// Dynamic constants may name each other; deeper nesting than this is taken for a cycle.
const MAX_DYNAMIC_DEPTH: u32 = 32;

pub struct Pool<'a> {
    items: &'a ConstantPool<'a>,
    renames: &'a Renames,
    /// Each bootstrap method's handle and arguments, as indices.
    pub bootstrap_table: Vec<(u16, Vec<u16>)>,
    texts: FxHashMap<u16, Text>,
    classes: FxHashMap<u16, Type>,
    protos: FxHashMap<u16, Proto>,
    fields: FxHashMap<u16, Arc<FieldRef>>,
    methods: FxHashMap<u16, Arc<MethodRef>>,
    bootstraps: FxHashMap<u16, Arc<Bootstrap>>,
    dynamic_depth: u32,
}

/// Looks `$index` up in the cache `$map`, running `$compute` the first time.
macro_rules! cached {
    ($map:expr, $index:expr, $compute:block) => {{
        if let Some(known) = $map.get(&$index) {
            return Ok(known.clone());
        }
        let value = $compute;
        $map.insert($index, value.clone());
        Ok(value)
    }};
}

fn mismatch<T>(index: u16, expected: &str) -> Result<T> {
    bail!("damaged class file (constant {index} is not {expected})")
}

impl<'a> Pool<'a> {
    pub fn new(items: &'a ConstantPool<'a>, renames: &'a Renames) -> Pool<'a> {
        Pool {
            items,
            renames,
            bootstrap_table: Vec::new(),
            texts: FxHashMap::default(),
            classes: FxHashMap::default(),
            protos: FxHashMap::default(),
            fields: FxHashMap::default(),
            methods: FxHashMap::default(),
            bootstraps: FxHashMap::default(),
            dynamic_depth: 0,
        }
    }

    pub fn raw(&self) -> &'a ConstantPool<'a> {
        self.items
    }

    fn item(&self, index: u16) -> Result<&'a Item<'a>> {
        Ok(self.items.get(Index::<Item<'a>>::new(index)?)?)
    }

    fn bytes(&self, index: u16) -> Result<&'a [u8]> {
        let Item::Utf8(utf8) = self.item(index)? else { return mismatch(index, "a string") };
        let bytes = utf8.content.as_bytes();
        // `noak` lets these overlong forms through, and they would break the order of DEX strings.
        if bytes.windows(2).any(|pair| pair[0] == 0xc1 || pair[0] == 0xc0 && pair[1] != 0x80) {
            return mismatch(index, "modified UTF-8");
        }
        Ok(bytes)
    }

    pub fn text(&mut self, index: u16) -> Result<Text> {
        cached!(self.texts, index, { Text::new(self.bytes(index)?) })
    }

    /// A descriptor or a generic signature.
    pub fn signature(&mut self, index: u16) -> Result<Text> {
        Ok(self.renames.signature(self.text(index)?))
    }

    /// A type descriptor, which may be `V`.
    pub fn any_type(&mut self, index: u16) -> Result<Type> {
        Type::parse(self.signature(index)?)
    }

    /// The descriptor of a field or variable.
    pub fn value_type(&mut self, index: u16) -> Result<Type> {
        let ty = self.any_type(index)?;
        if ty.kind().is_none() { mismatch(index, "the type of a value") } else { Ok(ty) }
    }

    pub fn proto(&mut self, index: u16) -> Result<Proto> {
        cached!(self.protos, index, { Proto::parse(&self.signature(index)?)? })
    }

    fn class_name(&self, index: u16) -> Result<&'a [u8]> {
        let Item::Class(class) = self.item(index)? else { return mismatch(index, "a class") };
        self.bytes(class.name.as_u16())
    }

    pub fn class(&mut self, index: u16) -> Result<Type> {
        cached!(self.classes, index, {
            let name = self.class_name(index)?;
            let descriptor = if name.starts_with(b"[") { Text::new(name) } else { Text::join(&[b"L", name, b";"]) };
            Type::parse(self.renames.signature(descriptor))?
        })
    }

    /// The indices of a name and a descriptor.
    pub fn name_and_type(&self, index: u16) -> Result<(u16, u16)> {
        let Item::NameAndType(pair) = self.item(index)? else { return mismatch(index, "a name and type") };
        Ok((pair.name.as_u16(), pair.descriptor.as_u16()))
    }

    pub fn field_of(&mut self, class: u16, (name, descriptor): (u16, u16)) -> Result<Arc<FieldRef>> {
        Ok(Arc::new(FieldRef { owner: self.class(class)?, name: self.text(name)?, ty: self.value_type(descriptor)? }))
    }

    pub fn method_of(&mut self, class: u16, (name, descriptor): (u16, u16)) -> Result<Arc<MethodRef>> {
        let name = self.text(name)?;
        let name = self.renames.method_name(self.class_name(class)?, name);
        Ok(Arc::new(MethodRef { owner: self.class(class)?, name, proto: self.proto(descriptor)? }))
    }

    pub fn field(&mut self, index: u16) -> Result<Arc<FieldRef>> {
        cached!(self.fields, index, {
            let Item::FieldRef(field) = self.item(index)? else { return mismatch(index, "a field") };
            self.field_of(field.class.as_u16(), self.name_and_type(field.name_and_type.as_u16())?)?
        })
    }

    pub fn method(&mut self, index: u16) -> Result<Arc<MethodRef>> {
        cached!(self.methods, index, {
            let (class, member) = match self.item(index)? {
                Item::MethodRef(method) => (method.class, method.name_and_type),
                Item::InterfaceMethodRef(method) => (method.class, method.name_and_type),
                _ => return mismatch(index, "a method"),
            };
            self.method_of(class.as_u16(), self.name_and_type(member.as_u16())?)?
        })
    }

    fn handle(&mut self, index: u16) -> Result<Handle> {
        let Item::MethodHandle(handle) = self.item(index)? else { return mismatch(index, "a method handle") };
        let member = handle.reference.as_u16();
        Ok(match handle.kind {
            MethodKind::GetField => Handle::Field(HandleKind::GetField, self.field(member)?),
            MethodKind::GetStatic => Handle::Field(HandleKind::GetStatic, self.field(member)?),
            MethodKind::PutField => Handle::Field(HandleKind::PutField, self.field(member)?),
            MethodKind::PutStatic => Handle::Field(HandleKind::PutStatic, self.field(member)?),
            MethodKind::InvokeVirtual => Handle::Method(HandleKind::InvokeVirtual, self.method(member)?),
            MethodKind::InvokeStatic => Handle::Method(HandleKind::InvokeStatic, self.method(member)?),
            MethodKind::InvokeSpecial => Handle::Method(HandleKind::InvokeSpecial, self.method(member)?),
            MethodKind::NewInvokeSpecial => Handle::Method(HandleKind::NewInvokeSpecial, self.method(member)?),
            MethodKind::InvokeInterface => Handle::Method(HandleKind::InvokeInterface, self.method(member)?),
        })
    }

    /// A constant that `ldc` could load.
    pub fn constant(&mut self, index: u16) -> Result<Value> {
        Ok(match self.item(index)? {
            Item::Integer(number) => Value::Int(number.value),
            Item::Long(number) => Value::Long(number.value),
            Item::Float(number) => Value::Float(number.value.to_bits()),
            Item::Double(number) => Value::Double(number.value.to_bits()),
            Item::String(string) => Value::String(self.text(string.string.as_u16())?),
            Item::Class(_) => Value::Type(self.class(index)?),
            Item::MethodType(ty) => Value::Proto(self.proto(ty.descriptor.as_u16())?),
            Item::MethodHandle(_) => Value::Handle(self.handle(index)?),
            Item::Dynamic(dynamic) => Value::Dynamic(self.bootstrap(dynamic.bootstrap_method_attr)?),
            _ => return mismatch(index, "a loadable constant"),
        })
    }

    fn bootstrap(&mut self, number: u16) -> Result<Arc<Bootstrap>> {
        cached!(self.bootstraps, number, {
            let entry =
                self.bootstrap_table.get(usize::from(number)).filter(|_| self.dynamic_depth < MAX_DYNAMIC_DEPTH);
            let Some((method, arguments)) = entry.cloned() else {
                bail!("damaged class file (bootstrap method {number} is missing or circular)");
            };
            self.dynamic_depth += 1;
            let arguments = arguments.into_iter().map(|index| self.constant(index)).collect::<Result<_>>()?;
            self.dynamic_depth -= 1;
            Arc::new(Bootstrap { method: self.handle(method)?, arguments })
        })
    }

    pub fn call_site(&mut self, index: u16) -> Result<Arc<CallSite>> {
        let Item::InvokeDynamic(site) = self.item(index)? else { return mismatch(index, "a call site") };
        let (name, descriptor) = self.name_and_type(site.name_and_type.as_u16())?;
        let bootstrap = self.bootstrap(site.bootstrap_method_attr)?;
        Ok(Arc::new(CallSite { name: self.text(name)?, proto: self.proto(descriptor)?, bootstrap }))
    }
}
