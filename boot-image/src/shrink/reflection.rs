//! What code may find by name.
//!
//! Names are not traced to where they are used. A string or a class literal in live code counts as soon as any live
//! code could look it up. That keeps a little too much, and sees through any helper that a name is passed along.

use super::reach::{Analysis, supertypes};
use super::whole::{self, Text, descriptor_of};
use burin_dex::access::{ACC_CONSTRUCTOR, ACC_PROTECTED, ACC_PUBLIC};
use burin_dex::pattern;
use burin_dex::{Opcode, StringIdx, TypeIdx};
use burin_runtime::objects::{ArtField, ArtMethod, Class, DexCache, Loader, well_known};
use rustc_hash::{FxHashMap, FxHashSet};

/// The natives that find a class by name.
const CLASS_FINDERS: &[&str] =
    &["java.lang.Class.forName0", "java.lang.ClassLoader.findBootstrapClass", "burin.vm.Loaders.find"];
/// The ways around the access checks of modules.
const INTRUSIONS: &[&str] = &["sun.misc.Unsafe.objectFieldOffset", "sun.misc.Unsafe.staticFieldOffset"];
/// The natives that call a constructor for reflection.
const CONSTRUCTORS: &[&str] = &[
    "jdk.internal.reflect.NativeConstructorAccessorImpl.newInstance0",
    "jdk.internal.reflect.DirectConstructorHandleAccessor.construct",
];

/// The names that live code and live objects hold.
#[derive(Default)]
pub struct Mentions {
    /// The classes whose `Class` object they hold.
    pub literals: FxHashSet<Class>,
    /// The classes that a string names.
    pub by_name: FxHashSet<Class>,
    /// The strings of the program.
    pub texts: FxHashSet<Vec<u8>>,
    /// The classes that the program has a literal or a name of, or that a module besides `java.base` has a literal of.
    classes: FxHashSet<Class>,
    /// The methods that look members up.
    pub lookups: FxHashMap<ArtMethod, Lookup>,
    /// The methods that initialise a class which they are given.
    initializers: FxHashSet<ArtMethod>,
    pub uses_handles: bool,
    /// Whether the program asks which locales there are, and so may use any.
    pub lists_locales: bool,
    /// The classes that have been kept whole.
    whole: FxHashSet<Class>,
}

impl Mentions {
    /// Grows with every mention.
    pub fn extent(&self) -> usize {
        self.literals.len()
            + self.by_name.len()
            + self.texts.len()
            + self.classes.len()
            + usize::from(self.uses_handles)
    }
}

/// How a method of the library finds a member.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lookup {
    /// It asks the linker.
    Direct,
    /// It lists the members of the class, and picks.
    ByListing,
}

/// How the method `name` of the class with this descriptor finds a member by name, if it does.
pub fn lookup_kind(class: &[u8], name: &[u8]) -> Option<Lookup> {
    match (class, name) {
        (b"Ljava/lang/Class;", b"getMethod" | b"getDeclaredMethod" | b"getField" | b"getDeclaredField") => {
            Some(Lookup::ByListing)
        }
        (_, b"newUpdater") if class.starts_with(b"Ljava/util/concurrent/atomic/") => Some(Lookup::ByListing),
        (b"Ljava/lang/invoke/MethodHandles$Lookup;", [b'f', b'i', b'n', b'd', ..] | b"bind" | b"resolveOrFail")
        | (b"Ljava/lang/invoke/MemberName;" | b"Ljava/lang/invoke/LambdaForm$NamedFunction;", b"<init>")
        | (b"Ljdk/internal/invoke/MhUtil;", [b'f', b'i', b'n', b'd', ..])
        | (b"Ljdk/internal/misc/Unsafe;", b"objectFieldOffset") => Some(Lookup::Direct),
        _ => None,
    }
}

/// Whether calling `method` is reflecting on members or annotations.
fn is_reflection(method: ArtMethod) -> bool {
    let is_reflective_type = |ty: &[u8]| {
        let element = &ty[ty.iter().take_while(|&&letter| letter == b'[').count()..];
        element.starts_with(b"Ljava/lang/reflect/") || element.starts_with(b"Ljava/lang/annotation/")
    };
    match method.class().descriptor() {
        b"Ljava/lang/Class;" => {
            is_reflective_type(method.signature().result())
                || matches!(method.name(), b"newInstance" | b"isAnnotationPresent")
        }
        b"Ljava/lang/reflect/Proxy;" | b"Ljava/lang/invoke/MethodHandles$Lookup;" => true,
        class => lookup_kind(class, method.name()).is_some(),
    }
}

impl Analysis<'_, '_> {
    fn class_named(&mut self, loader: Loader, text: &[u8]) -> Option<Class> {
        let text = str::from_utf8(text).ok().filter(|text| !text.contains([' ', '/']))?;
        let element = text.trim_start_matches('[').strip_prefix('L').and_then(|name| name.strip_suffix(';'));
        whole::load(self.thread, loader, &descriptor_of(element.unwrap_or(text)))
    }

    pub fn mention_text(&mut self, cache: DexCache, text: &[u8]) {
        if !cache.loader().is_boot() {
            self.mention_in_program(text);
        } else if text.contains(&b'.') {
            let class = self.class_named(Loader::boot(), text);
            self.mentions.by_name.extend(class);
        }
    }

    pub fn mention_in_program(&mut self, text: &[u8]) {
        if self.mentions.texts.insert(text.to_vec()) {
            let class = self.class_named(Loader::application(), text);
            self.mentions.by_name.extend(class);
            self.mentions.classes.extend(class);
        }
    }

    /// The heap also lists every module's services and providers, which have a rule of their own.
    pub fn mention_in_heap(&mut self, text: &[u8]) {
        let class = self.class_named(Loader::boot(), text).filter(|class| class.is_instantiable());
        let is_provider = || self.whole.providers.iter().any(|pair| pair.1.as_bytes() == text);
        self.mentions.by_name.extend(class.filter(|_| !is_provider()));
    }

    pub fn mention_class(&mut self, cache: DexCache, class: Class) {
        self.mentions.literals.insert(class);
        if !self.whole.base.contains(&cache) {
            self.mentions.classes.insert(class);
        }
    }

    pub fn mention_call(&mut self, caller: ArtMethod, callee: ArtMethod) {
        if let Some(lookup) = lookup_kind(callee.class().descriptor(), callee.name()) {
            let known = self.mentions.lookups.entry(caller).or_insert(lookup);
            *known = lookup.max(*known);
        }
        if matches!(callee.name(), b"ensureClassInitialized" | b"ensureInitialized" | b"forName") {
            self.mentions.initializers.insert(caller);
        }
        if !self.whole.base.contains(&caller.dex_cache()) {
            self.reached.is_reflective |= is_reflection(callee);
            self.mentions.lists_locales |= !caller.class().loader().is_boot()
                && matches!(callee.name(), b"getAvailableLocales" | b"availableLocales");
        }
    }

    /// Keeps the declaration of every member of `class` and of its supertypes, and the classes that those mention.
    pub fn reflect(&mut self, class: Class) {
        if !self.reached.reflected.insert(class) {
            return;
        }
        self.name(class);
        supertypes(class).for_each(|supertype| self.reflect(supertype));
        let Some(cache) = class.dex_cache() else { return };
        for field in class.fields() {
            self.name_type(cache, field.type_index());
        }
        class.methods().for_each(|method| self.name_proto(cache, method.signature().proto));
    }

    pub fn keep_field(&mut self, field: ArtField) {
        if field.is_static() {
            self.use_class(field.class());
        }
        self.open(field);
    }

    pub fn keep_method(&mut self, method: ArtMethod) {
        let class = method.class();
        if method.is_class_initializer() {
            return self.use_class(class);
        }
        if method.has_flag(ACC_CONSTRUCTOR) && class.is_instantiable() {
            self.allocate(class);
        }
        self.call(method);
        if !method.is_direct() {
            self.call_on(class, method);
        }
    }

    pub fn keep_members(&mut self, class: Class, is_wanted: impl Fn(&[u8]) -> bool) {
        class.fields().filter(|field| is_wanted(field.name())).for_each(|field| self.keep_field(field));
        class.methods().filter(|method| is_wanted(method.name())).for_each(|method| self.keep_method(method));
    }

    /// Keeps all of `class`, and of those of its supertypes that are the program's.
    pub fn keep_class(&mut self, class: Class) {
        if self.mentions.whole.insert(class) {
            self.reflect(class);
            self.use_class(class);
            self.keep_members(class, |_| true);
            supertypes(class).filter(|it| !it.loader().is_boot()).for_each(|supertype| self.keep_class(supertype));
        }
    }

    /// What `--keep` does, for the members that match a pattern or for the whole class with what it inherits.
    pub fn keep_on_request(&mut self, class: Class, members: Option<&str>) {
        let is_wanted = |name: &[u8]| members.is_none_or(|it| pattern::matches(it, &String::from_utf8_lossy(name)));
        self.unfolded.extend(class.methods().filter(|method| is_wanted(method.name())));
        self.reflect(class);
        self.use_class(class);
        self.keep_members(class, is_wanted);
        if members.is_none() {
            self.keep_class(class);
            self.mentions.literals.insert(class);
            let inherited = supertypes(class).flat_map(Class::methods).filter(|it| it.is_public() && !it.is_direct());
            inherited.for_each(|method| self.call_on(class, method));
        }
    }

    /// Applies the rules for names to all that has been mentioned so far.
    pub fn add_reflected(&mut self) {
        let list = |classes: &FxHashSet<Class>| classes.iter().copied().collect::<Vec<Class>>();
        for (method, lookup) in self.mentions.lookups.clone() {
            self.add_looked_up(method, lookup);
        }
        for method in self.mentions.initializers.clone() {
            self.constants_of(method).0.into_iter().for_each(|class| self.use_class(class));
        }
        let can_construct = CONSTRUCTORS.iter().any(|native| self.reached.runs(native));
        if CLASS_FINDERS.iter().any(|native| self.reached.runs(native)) {
            for class in list(&self.mentions.by_name) {
                self.use_class(class);
                if can_construct {
                    self.reflect(class);
                    // A service's provider may have a factory in place of a constructor.
                    self.keep_members(class, |name| matches!(name, b"<init>" | b"provider"));
                }
            }
        }
        if self.reached.is_reflective {
            let is_intrusive = INTRUSIONS.iter().any(|method| self.reached.runs(method));
            list(&self.reached.used).into_iter().for_each(|class| self.expose(class, is_intrusive));
            list(&self.mentions.classes).into_iter().for_each(|class| self.add_mentioned(class));
        }
        self.add_attributes();
    }

    /// The class literals and the strings in the code of `method`.
    fn constants_of(&mut self, method: ArtMethod) -> (Vec<Class>, Vec<Text>) {
        let (cache, mut classes, mut names) = (method.dex_cache(), Vec::new(), Vec::new());
        let Some(code) = method.code_item() else { return (classes, names) };
        let pcs = self.reached.live[&method].pcs.clone();
        let is_live = |pc: u32| pcs.as_ref().is_none_or(|pcs| pcs.binary_search(&pc).is_ok());
        for decoded in code.instructions().filter(|it| is_live(it.pc())).map(|it| it.decode()) {
            match decoded.opcode {
                Opcode::ConstClass => classes.extend(self.name_type(cache, TypeIdx(decoded.index))),
                Opcode::ConstString | Opcode::ConstStringJumbo => {
                    names.push(cache.dex().string(StringIdx(decoded.index)).as_bytes());
                }
                _ => {}
            }
        }
        (classes, names)
    }

    /// The strings of `method` may name members of its own class, or of those that it has literals for.
    fn add_looked_up(&mut self, method: ArtMethod, lookup: Lookup) {
        let (classes, names) = self.constants_of(method);
        for class in
            classes.into_iter().chain([method.class()]).filter(|_| lookup == Lookup::ByListing || !names.is_empty())
        {
            if lookup == Lookup::ByListing {
                self.reflect(class);
            }
            supertypes(class).for_each(|class| self.keep_members(class, |name| names.contains(&name)));
        }
    }

    /// The program may get at the class of any object. Modules keep it from the library's private fields, unless it
    /// `is_intrusive`.
    fn expose(&mut self, class: Class, is_intrusive: bool) {
        self.reflect(class);
        let is_visible =
            |field: &ArtField| class.is_public() && field.access_flags() & (ACC_PUBLIC | ACC_PROTECTED) != 0;
        for field in class.fields().filter(|field| is_intrusive || is_visible(field)) {
            if field.is_final() && !is_intrusive { _ = self.read(field) } else { self.open(field) }
        }
        if !class.loader().is_boot() {
            self.keep_named_members(class);
            // This is all that a mapper of objects calls: a record's accessors, and a plain or canonical constructor.
            let is_record = class.super_class().is_some_and(|parent| parent.descriptor() == b"Ljava/lang/Record;");
            let is_component = |name: &[u8]| class.fields().any(|field| field.name() == name);
            self.keep_members(class, |name| is_record && (name == b"<init>" || is_component(name)));
            class.method("<init>", "()V").into_iter().for_each(|constructor| self.keep_method(constructor));
        }
    }

    fn keep_named_members(&mut self, class: Class) {
        let texts = std::mem::take(&mut self.mentions.texts);
        self.keep_members(class, |name| name != b"<init>" && texts.contains(name));
        let found_meanwhile = std::mem::replace(&mut self.mentions.texts, texts);
        self.mentions.texts.extend(found_meanwhile);
    }

    fn add_mentioned(&mut self, class: Class) {
        if !class.loader().is_boot() {
            return self.keep_class(class);
        }
        if class.dex_cache().is_some() && class != well_known::class() {
            self.use_class(class);
            let constructors = class.methods().filter(|method| method.has_flag(ACC_CONSTRUCTOR) && method.is_public());
            constructors.for_each(|constructor| self.keep_method(constructor));
        }
        self.reflect(class);
        supertypes(class).for_each(|class| self.keep_named_members(class));
    }
}
