//! A small class linker over DEX files, so that the compiler can be tested without the runtime.
//!
//! A class counts as initialised unless it has a static initialiser. One that no file defines is unresolved.

use burin_abi::addr::Addr;
use burin_abi::class::{IMT_SIZE, VTABLE_OFFSET};
use burin_abi::layout::Space;
use burin_compiler::Environment;
use burin_compiler::environment::{
    Callee, ClassInfo, Constant, FieldInfo, FieldUse, Guess, InvokeKind, MethodInfo, Targets,
};
use burin_dex::access::{ACC_FINAL, ACC_INTERFACE, ACC_PRIVATE, ACC_STATIC};
use burin_dex::{ClassDef, DexFile, FieldIdx, MethodIdx, StringIdx, TypeIdx};
use std::collections::HashMap;

const CLASS_STRIDE: u32 = 0x1000;
const METHOD_STRIDE: u32 = 0x20;
const METHODS: Addr = Space::Metadata.start().offset(0x1000);
const SLOTS: Addr = Space::Metadata.start().offset(0x0300_0000);

#[derive(Default)]
struct Class<'a> {
    descriptor: &'a [u8],
    access_flags: u32,
    is_initialized: bool,
    component: Option<Addr>,
    /// The class itself, then its superclasses.
    ancestry: Vec<Addr>,
    interfaces: Vec<Addr>,
    instance_size: u32,
    fields: HashMap<&'a [u8], FieldInfo>,
    methods: HashMap<String, Addr>,
    vtable: Vec<String>,
}

#[derive(Default)]
pub struct TestEnvironment<'a> {
    definitions: HashMap<&'a [u8], (DexFile<'a>, ClassDef<'a>)>,
    names: HashMap<&'a [u8], Addr>,
    classes: Vec<Class<'a>>,
    methods: Vec<MethodInfo<'a>>,
}

fn signature(dex: &DexFile<'_>, index: MethodIdx) -> String {
    format!("{}{}", String::from_utf8_lossy(dex.method_name(index)), dex.proto_descriptor(dex.method_id(index).proto))
}

impl<'a> TestEnvironment<'a> {
    pub fn new(files: &[DexFile<'a>]) -> Self {
        let mut environment = Self::default();
        for dex in files {
            environment.definitions.extend(dex.class_defs().map(|class| (class.descriptor(), (*dex, class))));
        }
        for dex in files {
            (0..dex.type_count()).for_each(|index| _ = environment.link(dex.type_descriptor(TypeIdx(index))));
        }
        environment
    }

    /// Every method that has code, with its name.
    pub fn bodies(&self) -> impl Iterator<Item = (Addr, String)> {
        let methods = (0..).map(|index| METHODS.offset(index * METHOD_STRIDE)).zip(&self.methods);
        methods
            .filter(|(_, info)| info.code.is_some())
            .map(|(method, info)| (method, String::from_utf8_lossy(info.dex.method_name(info.index)).into()))
    }

    fn at(&self, class: Addr) -> &Class<'a> {
        &self.classes[((class.0 - Space::Objects.start().0) / CLASS_STRIDE) as usize]
    }

    fn link(&mut self, descriptor: &'a [u8]) -> Option<Addr> {
        if let Some(&class) = self.names.get(descriptor) {
            return Some(class);
        }
        let mut class = Class { descriptor, is_initialized: true, instance_size: 8, ..Class::default() };
        let (mut parent, mut definition) = (None, None);
        if descriptor[0] == b'[' {
            class.component = Some(self.link(&descriptor[1..])?);
            parent = self.link(b"Ljava/lang/Object;");
        } else if descriptor[0] == b'L' {
            let (dex, def) = *definition.insert(*self.definitions.get(descriptor)?);
            parent = def.superclass.and_then(|parent| self.link(dex.type_descriptor(parent)));
            class.interfaces = def.interfaces().filter_map(|it| self.link(dex.type_descriptor(it))).collect();
        }
        let address = Space::Objects.start().offset(self.classes.len() as u32 * CLASS_STRIDE);
        class.ancestry = vec![address];
        if let Some(parent) = parent.map(|parent| self.at(parent)) {
            class.ancestry.extend(&parent.ancestry);
            (class.instance_size, class.vtable) = (parent.instance_size, parent.vtable.clone());
        }
        if let Some((dex, def)) = definition {
            self.add_members(&mut class, dex, def);
        }
        self.classes.push(class);
        self.names.insert(descriptor, address);
        Some(address)
    }

    fn add_members(&mut self, class: &mut Class<'a>, dex: DexFile<'a>, def: ClassDef<'a>) {
        let (address, mut class_size) = (class.ancestry[0], VTABLE_OFFSET);
        class.access_flags = def.access_flags;
        for field in def.class_data().fields() {
            let end = if field.access_flags & ACC_STATIC != 0 { &mut class_size } else { &mut class.instance_size };
            let info = FieldInfo {
                class: address,
                offset: *end,
                access_flags: field.access_flags,
                constant: None,
                is_weak: false,
                is_stable: field.access_flags & ACC_FINAL != 0,
            };
            class.fields.insert(dex.field_name(field.idx), info);
            *end += 8;
        }
        for method in def.class_data().methods() {
            let (name, access_flags) = (signature(&dex, method.idx), method.access_flags);
            class.is_initialized &= !name.starts_with("<clinit>");
            if access_flags & (ACC_STATIC | ACC_PRIVATE) == 0 && !name.starts_with('<') && !class.vtable.contains(&name)
            {
                class.vtable.push(name.clone());
            }
            class.methods.insert(name, METHODS.offset(self.methods.len() as u32 * METHOD_STRIDE));
            let code = (method.code_offset != 0).then(|| dex.code_item(method.code_offset));
            self.methods.push(MethodInfo {
                dex,
                index: method.idx,
                class: address,
                access_flags,
                code,
                is_bindable: true,
            });
        }
    }

    fn find_method(&self, class: Addr, signature: &str) -> Option<Addr> {
        let ancestry = self.at(class).ancestry.iter().map(|&class| self.at(class));
        let declared = ancestry.clone().find_map(|class| class.methods.get(signature).copied());
        declared
            .or_else(|| ancestry.flat_map(|class| &class.interfaces).find_map(|&it| self.find_method(it, signature)))
    }

    fn named(&self, referrer: Addr, index: TypeIdx) -> Option<Addr> {
        self.names.get(self.method(referrer).dex.type_descriptor(index)).copied()
    }
}

impl Environment for TestEnvironment<'_> {
    fn method(&self, method: Addr) -> MethodInfo<'_> {
        self.methods[((method.0 - METHODS.0) / METHOD_STRIDE) as usize]
    }

    fn class(&self, class: Addr) -> ClassInfo<'_> {
        let &Class { descriptor, access_flags, is_initialized, component, ref ancestry, .. } = self.at(class);
        ClassInfo {
            descriptor,
            access_flags,
            is_boot: true,
            is_initialized,
            depth: ancestry.len() as u32 - 1,
            component,
            plain_size: Some(self.at(class).instance_size),
        }
    }

    fn is_subtype(&self, class: Addr, target: Addr) -> bool {
        if let Some((class, target)) = self.at(class).component.zip(self.at(target).component) {
            return self.is_subtype(class, target);
        }
        let implements = |class: Addr| self.at(class).interfaces.iter().any(|&it| self.is_subtype(it, target));
        self.at(class).ancestry.iter().any(|&class| class == target || implements(class))
    }

    fn resolve_type(&self, referrer: Addr, index: TypeIdx) -> Constant {
        self.named(referrer, index).map_or(Constant::Unresolved { slot: Some(SLOTS) }, Constant::Known)
    }

    fn resolve_string(&self, _: Addr, _: StringIdx) -> Constant {
        Constant::Unresolved { slot: Some(SLOTS) }
    }

    fn resolve_field(&self, referrer: Addr, index: FieldIdx, _: FieldUse) -> Option<FieldInfo> {
        let dex = self.method(referrer).dex;
        let class = self.at(self.named(referrer, dex.field_id(index).class)?);
        class.ancestry.iter().find_map(|&class| self.at(class).fields.get(dex.field_name(index)).copied())
    }

    fn resolve_invoke(&self, referrer: Addr, index: MethodIdx, kind: InvokeKind) -> Callee {
        let dex = self.method(referrer).dex;
        let (class, name) = (self.named(referrer, dex.method_id(index).class), signature(&dex, index));
        let Some((class, method)) = class.and_then(|class| Some((self.at(class), self.find_method(class, &name)?)))
        else {
            return Callee::Unresolved { slot: (kind == InvokeKind::Static).then_some(SLOTS) };
        };
        let is_final = (self.method(method).access_flags | class.access_flags) & ACC_FINAL != 0;
        if is_final || !matches!(kind, InvokeKind::Virtual | InvokeKind::Interface) {
            return Callee::Known(method);
        }
        match class.vtable.iter().position(|entry| *entry == name) {
            Some(index) if class.access_flags & ACC_INTERFACE == 0 => Callee::Virtual { method, index: index as u32 },
            _ => Callee::Interface { method, slot: name.len() as u32 % IMT_SIZE as u32 },
        }
    }

    fn dispatch(&self, class: Addr, method: Addr) -> Option<Addr> {
        let method = self.method(method);
        self.find_method(class, &signature(&method.dex, method.index))
    }

    fn targets(&self, class: Addr, method: Addr) -> Targets {
        let all = (0..self.classes.len() as u32).map(|index| Space::Objects.start().offset(index * CLASS_STRIDE));
        let concrete = all.filter(|&it| self.is_subtype(it, class) && self.at(it).access_flags & ACC_INTERFACE == 0);
        let guess = |class| Some(Guess { class: Some(class), target: self.dispatch(class, method)? });
        let guesses: Vec<Guess> = concrete.filter_map(guess).collect();
        match guesses[..] {
            [first, ..] if guesses.iter().all(|guess| guess.target == first.target) => Targets::Single(first),
            _ => Targets::Likely { guesses, is_complete: true },
        }
    }

    fn can_deoptimize(&self) -> bool {
        true
    }

    fn class_of(&self, _: Addr) -> Option<Addr> {
        self.names.get(&b"Ljava/lang/Class;"[..]).copied()
    }
}
