//! Collects every string, type and member that classes mention, and numbers them for one DEX file.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::hash::Hash;

use crate::collections::sort_distinct;
use crate::collections::{FxHashMap, FxHashSet};
use crate::model::{Annotation, Annotations, Body, CallSite, Class, DebugEvent, FieldRef, Handle, MethodRef};
use crate::model::{Operand, Proto, Text, Type, Value};

/// Instructions have 16 bits for every kind of index but a string's, and 0xffff may mean "none".
const MAX_INDICES: usize = 0xffff;

#[derive(Default)]
pub struct Symbols {
    strings: FxHashSet<Text>,
    types: FxHashSet<Type>,
    protos: FxHashSet<Proto>,
    fields: FxHashSet<Arc<FieldRef>>,
    methods: FxHashSet<Arc<MethodRef>>,
    handles: FxHashSet<Handle>,
    call_sites: Vec<Arc<CallSite>>,
}

impl Symbols {
    pub fn of(class: &Class<Body>) -> Symbols {
        let mut symbols = Symbols::default();
        [&class.name].into_iter().chain(&class.superclass).chain(&class.interfaces).for_each(|ty| symbols.ty(ty));
        symbols.string(&Text::new(burin_dex::BURIN_MARKER));
        class.source_file.iter().for_each(|name| symbols.string(name));
        symbols.annotations(&class.annotations);
        for field in &class.fields {
            symbols.field(&field.id);
            symbols.annotations(&field.annotations);
            field.value.iter().for_each(|value| symbols.value(value));
        }
        for method in &class.methods {
            symbols.method(&method.id);
            [&method.annotations]
                .into_iter()
                .chain(&method.parameter_annotations)
                .for_each(|set| symbols.annotations(set));
            method.body.iter().for_each(|body| symbols.body(body));
        }
        symbols
    }

    /// Takes out the string that marks a file as burin's.
    pub fn unmark(&mut self) {
        self.strings.remove(&Text::new(burin_dex::BURIN_MARKER));
    }

    /// Whether one file can hold both these and `more`.
    pub fn has_room_for(&self, more: &Symbols) -> bool {
        fn fits<T: Eq + Hash>(held: &FxHashSet<T>, more: &FxHashSet<T>) -> bool {
            held.len() + more.len() <= MAX_INDICES || held.len() + more.difference(held).count() <= MAX_INDICES
        }
        fits(&self.types, &more.types)
            && fits(&self.protos, &more.protos)
            && fits(&self.fields, &more.fields)
            && fits(&self.methods, &more.methods)
            && fits(&self.handles, &more.handles)
            && self.call_sites.len() + more.call_sites.len() <= MAX_INDICES
    }

    pub fn add(&mut self, more: Symbols) {
        self.strings.extend(more.strings);
        self.types.extend(more.types);
        self.protos.extend(more.protos);
        self.fields.extend(more.fields);
        self.methods.extend(more.methods);
        self.handles.extend(more.handles);
        self.call_sites.extend(more.call_sites);
    }

    fn string(&mut self, text: &Text) {
        self.strings.insert(text.clone());
    }

    fn ty(&mut self, ty: &Type) {
        if self.types.insert(ty.clone()) {
            self.string(ty.descriptor());
        }
    }

    fn proto(&mut self, proto: &Proto) {
        if self.protos.insert(proto.clone()) {
            self.string(&proto.shorty());
            proto.parameters.iter().chain([&proto.returns]).for_each(|ty| self.ty(ty));
        }
    }

    fn field(&mut self, field: &Arc<FieldRef>) {
        if self.fields.insert(field.clone()) {
            self.ty(&field.owner);
            self.string(&field.name);
            self.ty(&field.ty);
        }
    }

    fn method(&mut self, method: &Arc<MethodRef>) {
        if self.methods.insert(method.clone()) {
            self.ty(&method.owner);
            self.string(&method.name);
            self.proto(&method.proto);
        }
    }

    fn handle(&mut self, handle: &Handle) {
        self.handles.insert(handle.clone());
        match handle {
            Handle::Field(_, field) => self.field(field),
            Handle::Method(_, method) => self.method(method),
        }
    }

    fn value(&mut self, value: &Value) {
        match value {
            Value::String(text) => self.string(text),
            Value::Type(ty) => self.ty(ty),
            Value::Proto(proto) => self.proto(proto),
            Value::Handle(handle) => self.handle(handle),
            Value::Method(method) => self.method(method),
            Value::Field(field) | Value::Enum(field) => self.field(field),
            Value::Array(values) => values.iter().for_each(|value| self.value(value)),
            Value::Annotation(annotation) => self.annotation(annotation),
            _ => {}
        }
    }

    fn annotation(&mut self, annotation: &Annotation) {
        self.ty(&annotation.ty);
        for (name, value) in &annotation.elements {
            self.string(name);
            self.value(value);
        }
    }

    fn annotations(&mut self, set: &Annotations) {
        set.iter().for_each(|entry| self.annotation(&entry.1));
    }

    fn operand(&mut self, operand: &Operand) {
        match operand {
            Operand::String(text) => self.string(text),
            Operand::Type(ty) => self.ty(ty),
            Operand::Field(field) => self.field(field),
            Operand::Method(method) => self.method(method),
            Operand::Handle(handle) => self.handle(handle),
            Operand::Proto(proto) => self.proto(proto),
            Operand::Polymorphic(call) => {
                self.method(&call.0);
                self.proto(&call.1);
            }
            Operand::CallSite(site) => {
                site.values().iter().for_each(|value| self.value(value));
                self.call_sites.push(site.clone());
            }
            Operand::None | Operand::Literal(_) | Operand::Target(_) | Operand::Cases(_) | Operand::ArrayData(..) => {}
        }
    }

    fn body(&mut self, body: &Body) {
        body.instructions.iter().for_each(|instruction| self.operand(&instruction.operand));
        body.tries.iter().flat_map(|item| &item.catches).flat_map(|catch| &catch.0).for_each(|ty| self.ty(ty));
        let Some(debug_info) = &body.debug_info else { return };
        debug_info.parameter_names.iter().flatten().chain(&debug_info.source_file).for_each(|name| self.string(name));
        for (_, event) in &debug_info.events {
            if let DebugEvent::StartLocal(_, variable) = event {
                [&variable.name].into_iter().chain(&variable.signature).for_each(|text| self.string(text));
                self.ty(&variable.ty);
            }
        }
    }
}

/// One of a file's id tables: symbols in order, and the way back from a symbol to its index.
pub struct Table<T> {
    pub entries: Vec<T>,
    indices: FxHashMap<T, u32>,
}

impl<T: Ord + Hash + Clone + Send> Table<T> {
    fn new(symbols: FxHashSet<T>) -> Table<T> {
        let mut entries: Vec<T> = symbols.into_iter().collect();
        sort_distinct(&mut entries);
        Table { indices: entries.iter().cloned().zip(0..).collect(), entries }
    }

    pub fn index(&self, symbol: &T) -> u32 {
        self.indices[symbol]
    }
}

pub struct Ids {
    pub strings: Table<Text>,
    pub types: Table<Type>,
    pub protos: Table<Proto>,
    pub fields: Table<Arc<FieldRef>>,
    pub methods: Table<Arc<MethodRef>>,
    pub handles: Table<Handle>,
    pub call_sites: Vec<Arc<CallSite>>,
    call_site_indices: FxHashMap<usize, u32>,
}

impl Ids {
    pub fn new(symbols: Symbols) -> Ids {
        Ids {
            strings: Table::new(symbols.strings),
            types: Table::new(symbols.types),
            protos: Table::new(symbols.protos),
            fields: Table::new(symbols.fields),
            methods: Table::new(symbols.methods),
            handles: Table::new(symbols.handles),
            call_site_indices: symbols.call_sites.iter().map(|site| Arc::as_ptr(site).addr()).zip(0..).collect(),
            call_sites: symbols.call_sites,
        }
    }

    pub fn call_site_index(&self, site: &Arc<CallSite>) -> u32 {
        self.call_site_indices[&Arc::as_ptr(site).addr()]
    }
}
