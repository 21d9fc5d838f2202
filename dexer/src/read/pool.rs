//! Turns constant-pool indices into the model's symbols, once each. Every name passes through here, so this is also
//! where mentions of a patch class become mentions of its target.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::Renames;
use super::cursor::Cursor;
use super::file::{self, Attribute, File, Item, mismatch};
use crate::collections::FxHashMap;
use crate::error::{Result, bail};
use crate::model::{Bootstrap, CallSite, Dynamic, FieldRef, Handle, HandleKind, MethodRef, Proto, Text, Type, Value};

/// Dynamic constants may name each other; deeper nesting than this is taken for a cycle.
const MAX_DYNAMIC_DEPTH: u32 = 32;

pub struct Pool<'a> {
    file: &'a File<'a>,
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

impl<'a> Pool<'a> {
    pub fn new(file: &'a File<'a>, renames: &'a Renames) -> Pool<'a> {
        Pool {
            file,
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

    /// The file's major version.
    pub fn version(&self) -> u16 {
        self.file.major
    }

    /// Has the class's own entry stand for its name and then `suffix`. Descriptors that spell the name do not change.
    pub fn rename_this(&mut self, suffix: &str) -> Result<()> {
        let this = self.class(self.file.this)?;
        if this.tag() == b'L' {
            self.classes.insert(self.file.this, this.with_suffix(suffix));
        }
        Ok(())
    }

    /// Reads a counted list of attributes.
    pub fn attributes(&self, bytes: &mut Cursor<'a>) -> Result<Vec<Attribute<'a>>> {
        file::attributes(bytes, &self.file.items)
    }

    fn item(&self, index: u16) -> Item<'a> {
        self.file.items.get(usize::from(index)).copied().unwrap_or(Item::Unusable)
    }

    fn bytes(&self, index: u16) -> Result<&'a [u8]> {
        file::utf8(&self.file.items, index)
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
        let Item::Class(name) = self.item(index) else { return mismatch(index, "a class") };
        self.bytes(name)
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
        let Item::NameAndType { name, descriptor } = self.item(index) else {
            return mismatch(index, "a name and type");
        };
        Ok((name, descriptor))
    }

    pub fn field_of(&mut self, class: u16, (name, descriptor): (u16, u16)) -> Result<Arc<FieldRef>> {
        Ok(Arc::new(FieldRef { owner: self.class(class)?, name: self.text(name)?, ty: self.value_type(descriptor)? }))
    }

    pub fn method_of(&mut self, class: u16, (name, descriptor): (u16, u16)) -> Result<Arc<MethodRef>> {
        let name = self.text(name)?;
        let name = self.renames.method_name(self.class_name(class)?, name);
        Ok(Arc::new(MethodRef { owner: self.class(class)?, name, proto: self.proto(descriptor)? }))
    }

    /// The class at `index`, or none for index zero.
    pub fn optional_class(&mut self, index: u16) -> Result<Option<Type>> {
        (index != 0).then(|| self.class(index)).transpose()
    }

    pub fn field(&mut self, index: u16) -> Result<Arc<FieldRef>> {
        cached!(self.fields, index, {
            let Item::Field { class, member } = self.item(index) else { return mismatch(index, "a field") };
            self.field_of(class, self.name_and_type(member)?)?
        })
    }

    pub fn method(&mut self, index: u16) -> Result<Arc<MethodRef>> {
        cached!(self.methods, index, {
            let Item::Method { class, member } = self.item(index) else { return mismatch(index, "a method") };
            self.method_of(class, self.name_and_type(member)?)?
        })
    }

    fn handle(&mut self, index: u16) -> Result<Handle> {
        let Item::Handle { kind, member } = self.item(index) else { return mismatch(index, "a method handle") };
        Ok(match kind {
            1 => Handle::Field(HandleKind::GetField, self.field(member)?),
            2 => Handle::Field(HandleKind::GetStatic, self.field(member)?),
            3 => Handle::Field(HandleKind::PutField, self.field(member)?),
            4 => Handle::Field(HandleKind::PutStatic, self.field(member)?),
            5 => Handle::Method(HandleKind::InvokeVirtual, self.method(member)?),
            6 => Handle::Method(HandleKind::InvokeStatic, self.method(member)?),
            7 => Handle::Method(HandleKind::InvokeSpecial, self.method(member)?),
            8 => Handle::Method(HandleKind::NewInvokeSpecial, self.method(member)?),
            9 => Handle::Method(HandleKind::InvokeInterface, self.method(member)?),
            _ => return mismatch(index, "a known kind of method handle"),
        })
    }

    /// A constant that `ldc` could load.
    pub fn constant(&mut self, index: u16) -> Result<Value> {
        Ok(match self.item(index) {
            Item::Int(number) => Value::Int(number),
            Item::Long(number) => Value::Long(number),
            Item::Float(bits) => Value::Float(bits),
            Item::Double(bits) => Value::Double(bits),
            Item::String(text) => Value::String(self.text(text)?),
            Item::Class(_) => Value::Type(self.class(index)?),
            Item::MethodType(descriptor) => Value::Proto(self.proto(descriptor)?),
            Item::Handle { .. } => Value::Handle(self.handle(index)?),
            Item::Dynamic { bootstrap, member } => Value::Dynamic(self.dynamic(index, bootstrap, member)?),
            _ => return mismatch(index, "a loadable constant"),
        })
    }

    fn dynamic(&mut self, index: u16, bootstrap: u16, member: u16) -> Result<Arc<Dynamic>> {
        let ((name, descriptor), bootstrap) = (self.name_and_type(member)?, self.bootstrap(bootstrap)?);
        let depth = 1 + bootstrap.dynamic_arguments().map(|argument| argument.depth).max().unwrap_or(0);
        if depth > MAX_DYNAMIC_DEPTH {
            bail!("its dynamic constants are nested more than {MAX_DYNAMIC_DEPTH} deep");
        }
        Ok(Arc::new(Dynamic { index, depth, name: self.text(name)?, ty: self.value_type(descriptor)?, bootstrap }))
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
        let Item::CallSite { bootstrap, member } = self.item(index) else { return mismatch(index, "a call site") };
        let ((name, descriptor), bootstrap) = (self.name_and_type(member)?, self.bootstrap(bootstrap)?);
        Ok(Arc::new(CallSite { name: self.text(name)?, proto: self.proto(descriptor)?, bootstrap }))
    }
}
