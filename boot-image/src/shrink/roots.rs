//! Where the analysis starts, and what the runtime and the library reach by means that no bytecode shows.
//!
//! With the gates, this is all that `--shrink` knows about particular classes of the library.

use super::heap;
use super::locales::{self, Languages};
use super::reach::{Analysis, Reached, Scope};
use super::reflection::Lookup;
use super::whole::{self, descriptor_of};
use burin_dex::access::{ACC_CONSTRUCTOR, ACC_ENUM};
use burin_dex::pattern;
use burin_runtime::base::names;
use burin_runtime::linker::{self, dropped};
use burin_runtime::objects::Immortal;
use burin_runtime::objects::{ArtMethod, Class, Loader, well_known};
use burin_runtime::vm;

/// Methods that load classes by a name that they work out, each with a pattern for those classes.
const COMPUTED_NAMES: &[(&str, &str)] = &[
    ("sun.nio.cs.StandardCharsets.lookup", "sun.nio.cs.UTF_16*"),
    ("java.nio.charset.Charset.availableCharsets", "sun.nio.cs.**"),
    ("java.net.URL$DefaultFactory.createURLStreamHandler", "sun.net.www.protocol.classpath.Handler"),
    ("java.net.URLConnection.lookupContentHandlerClassFor", "sun.net.www.content.text.*"),
    ("sun.security.util.ResourcesMgr.getBundle", "sun.security.util.*Resources"),
];

type WellKnown = fn() -> Class;

/// The natives that make the objects of `java.lang.reflect`, each with the class whose constructor it calls.
const REFLECTIVE_NATIVES: &[(&str, WellKnown)] = &[
    ("java.lang.Class.getDeclaredConstructors0", well_known::constructor),
    ("java.lang.Class.getDeclaredFields0", well_known::field),
    ("java.lang.Class.getDeclaredMethods0", well_known::method),
    ("java.lang.Class.getRecordComponents0", well_known::method),
    ("java.lang.reflect.Executable.getParameters0", well_known::parameter),
];

/// The methods by which a program can tell that a signal has gone through the library: hooks, and its own handlers.
const SIGNAL_USERS: &[&str] =
    &["java.lang.Shutdown.add", "java.lang.Runtime.addShutdownHook", "jdk.internal.misc.Signal.handle"];

/// The natives that make classes.
const CLASS_MAKERS: &[&str] =
    &["java.lang.reflect.ProxyClasses.define", "java.lang.invoke.InnerClassLambdaMetafactory.define"];

/// How the descriptors start of the classes that find each other's methods by names that they work out.
const HANDLE_PACKAGES: &[&[u8]] = &[b"Ljava/lang/invoke/", b"Lsun/invoke/util/", b"Ljava/lang/StringConcatHelper;"];

/// What serialisation looks for in a class.
const SERIAL_MEMBERS: &[&[u8]] = &[
    b"$deserializeLambda$",
    b"readObject",
    b"readObjectNoData",
    b"readResolve",
    b"serialPersistentFields",
    b"serialVersionUID",
    b"writeObject",
    b"writeReplace",
];

const RESOURCE_BUNDLE: &[u8] = b"Ljava/util/ResourceBundle;";

/// The loaded methods of the library with this name, such as `java.lang.Class.forName0`.
fn methods_named(name: &str) -> impl Iterator<Item = ArtMethod> {
    let (class, name) = name.rsplit_once('.').expect("a method's name has its class's");
    let methods = linker::find_loaded_class(Loader::boot(), &descriptor_of(class)).into_iter().flat_map(Class::methods);
    methods.filter(move |method| method.name() == name.as_bytes())
}

fn is_bundle(class: Class) -> bool {
    class.ancestry().any(|ancestor| ancestor.descriptor() == RESOURCE_BUNDLE)
}

/// Whether `method` is a long table that runs once.
pub fn is_data(method: ArtMethod) -> bool {
    method.name() == b"getContents" && is_bundle(method.class())
}

fn is_for_handles(class: Class) -> bool {
    class.loader().is_boot() && HANDLE_PACKAGES.iter().any(|package| class.descriptor().starts_with(package))
}

/// Whether a handle may be made for this method of [`HANDLE_PACKAGES`] by a computed name. The API is called in plain
/// sight, and the runtime has its own ways to run a form.
fn may_be_in_form(method: ArtMethod) -> bool {
    let class = method.class();
    let is_api = class.is_public() && method.is_public() && class.descriptor().starts_with(b"Ljava/");
    let runs_forms =
        [&b"interpret_"[..], b"generate", b"computeInvoker"].iter().any(|start| method.name().starts_with(start))
            || class.descriptor().ends_with(b"BytecodeGenerator;");
    method.is_static() && !method.is_class_initializer() && !is_api && !runs_forms
}

fn is_for_reflection(class: Class) -> bool {
    class.descriptor().starts_with(b"Ljava/lang/reflect/")
}

impl Reached {
    /// Whether a method of the library with this name may run.
    pub fn runs(&self, name: &str) -> bool {
        methods_named(name).any(|method| self.live.contains_key(&method))
    }
}

impl Analysis<'_, '_> {
    fn library_class(&mut self, descriptor: &str) -> Option<Class> {
        whole::load(self.thread, Loader::boot(), descriptor.as_bytes())
    }

    pub fn add_roots(&mut self) {
        well_known::CLASSES.iter().for_each(|class| self.name(class()));
        well_known::FIELDS.iter().for_each(|field| self.open(field()));
        for method in well_known::METHODS.iter().map(|method| method()) {
            self.declare(method);
            let is_conditional = is_for_handles(method.class())
                || is_for_reflection(method.class())
                || method == well_known::class_loader_load_class();
            if !is_conditional && method != well_known::boot_prepare() {
                self.enter(method);
            }
        }
        [well_known::object(), well_known::class(), well_known::string()].into_iter().for_each(|it| self.allocate(it));
        let loader = Loader::application().object(self.thread).and_then(|loader| Immortal::at(loader.addr()));
        loader.into_iter().for_each(|loader| self.reach_object(loader));
        if self.scope == Scope::Everything {
            self.add_exceptions();
        }

        if let Some((class, main)) = self.whole.main.and_then(|class| Some((class, vm::main_method(class)?))) {
            self.call(main);
            vm::main_constructor(class).filter(|_| !main.is_static()).into_iter().for_each(|it| self.enter(it));
        }
        self.whole.main.into_iter().for_each(|class| self.use_class(class));
        self.whole.words.iter().for_each(|word| self.mention_in_program(word.as_bytes()));
        for (class, member) in &self.whole.kept {
            self.keep_on_request(*class, member.as_deref());
        }
    }

    /// The runtime makes each with a message, or else with a cause.
    fn add_exceptions(&mut self) {
        for descriptor in names::ALL {
            let Some(class) = self.library_class(descriptor) else { continue };
            let has_cause = [names::INVOCATION_TARGET, names::UNDECLARED_THROWABLE].contains(descriptor);
            let signature = if has_cause { "(Ljava/lang/Throwable;)V" } else { "(Ljava/lang/String;)V" };
            class.method("<init>", signature).into_iter().for_each(|constructor| self.enter(constructor));
        }
        let trap = self.library_class(dropped::TRAP.0).and_then(|class| class.method(dropped::TRAP.1, "()V"));
        trap.into_iter().for_each(|trap| self.call(trap));
    }

    /// Notes that the runtime calls `method`.
    fn enter(&mut self, method: ArtMethod) {
        if method.has_flag(ACC_CONSTRUCTOR) {
            self.allocate(method.class());
        }
        if method.is_direct() { self.call(method) } else { self.call_on(method.class(), method) }
    }

    fn enter_well_known(&mut self, is_wanted: impl Fn(Class) -> bool) {
        let methods = well_known::METHODS.iter().map(|method| method()).filter(|method| is_wanted(method.class()));
        methods.filter(|&method| method != well_known::method_invoke()).for_each(|method| self.enter(method));
    }

    /// The roots that count only once some part of the library runs.
    pub fn add_conditional_roots(&mut self) {
        if self.reached.runs("java.lang.ClassLoader.<init>") {
            self.enter(well_known::class_loader_load_class());
        }
        if SIGNAL_USERS.iter().any(|method| self.reached.runs(method)) {
            well_known::boot().method(vm::ON_SIGNAL.0, vm::ON_SIGNAL.1).into_iter().for_each(|it| self.enter(it));
        }
        if CLASS_MAKERS.iter().any(|native| self.reached.runs(native)) {
            self.enter_well_known(|class| class == well_known::proxy() || class == well_known::invocation_handler());
            self.allow_proxies();
            let interfaces = self.mentions.literals.iter().copied().filter(|class| class.is_interface());
            interfaces.collect::<Vec<_>>().into_iter().for_each(|interface| self.reflect(interface));
        }
        for (native, made) in REFLECTIVE_NATIVES {
            if self.reached.runs(native) {
                self.enter_well_known(|class| class == made());
            }
        }
        if self.reached.runs("java.lang.Class.getRecordComponents0") {
            let component = self.library_class("Ljava/lang/reflect/RecordComponent;");
            component.into_iter().flat_map(Class::fields).for_each(|field| self.open(field));
            component.into_iter().for_each(|class| self.allocate(class));
        }
        if self.reached.runs("java.lang.Class.callValues") {
            let enums = self.reached.named.iter().filter(|class| class.access_flags() & ACC_ENUM != 0);
            let values = enums.flat_map(|class| class.methods()).filter(|it| it.is_static() && it.name() == b"values");
            values.collect::<Vec<_>>().into_iter().for_each(|values| self.call(values));
        }
        if self.mentions.uses_handles || self.reached.runs("java.lang.invoke.LambdaForm.<init>") {
            self.add_handles();
        }
        if self.reached.runs("java.io.ObjectStreamClass.<init>") {
            self.add_serialization();
        }
        self.add_computed_names();
    }

    fn add_handles(&mut self) {
        self.enter_well_known(is_for_handles);
        // These pass a class and a name through helpers of their own, before anything is looked up.
        for &method in self.reached.live.keys().filter(|method| is_for_handles(method.class())) {
            self.mentions.lookups.entry(method).or_insert(Lookup::Direct);
        }
        let classes = self.reached.used.iter().chain(&self.mentions.literals).copied();
        for class in classes.filter(|&class| is_for_handles(class)).collect::<Vec<_>>() {
            self.reflect(class);
            class.methods().filter(|&method| may_be_in_form(method)).for_each(|method| self.call(method));
        }
    }

    fn add_serialization(&mut self) {
        self.reached.is_reflective = true;
        let is_serializable = |class: &Class| well_known::serializable().is_assignable_from(*class);
        for class in self.reached.used.iter().copied().collect::<Vec<_>>() {
            self.keep_members(class, |name| SERIAL_MEMBERS.contains(&name));
        }
        for class in self.instantiated().into_iter().filter(is_serializable) {
            self.allocate(class);
            heap::instance_fields(class).for_each(|field| self.open(field));
            let plain = class.ancestry().find(|ancestor| !is_serializable(ancestor));
            plain.and_then(|plain| plain.method("<init>", "()V")).into_iter().for_each(|it| self.call(it));
        }
    }

    fn add_computed_names(&mut self) {
        let mut found = Vec::new();
        let library = || self.whole.library_names.iter();
        for (_, pattern) in COMPUTED_NAMES.iter().filter(|rule| self.reached.runs(rule.0)) {
            found.extend(library().filter(|name| pattern::matches(pattern, name)).cloned());
        }
        let texts = || self.mentions.texts.iter().filter_map(|text| str::from_utf8(text).ok());
        if self.reached.runs("sun.util.resources.LocaleData.getBundle") {
            let languages = Languages::among(texts());
            let is_needed = |name: &str| self.mentions.lists_locales || languages.need(name);
            found.extend(library().filter(|name| locales::is_bundle(name) && is_needed(name)).cloned());
        }
        if self.reached.runs("sun.nio.cs.StandardCharsets.lookup") {
            found.extend(texts().filter_map(|text| self.whole.charsets.get(text).cloned()));
        }
        if self.reached.runs("java.net.URL$DefaultFactory.createURLStreamHandler") {
            let schemes = texts().filter_map(|text| text.split(':').next()).filter(|scheme| !scheme.contains('.'));
            found.extend(schemes.map(|scheme| format!("sun.net.www.protocol.{}.Handler", scheme.to_lowercase())));
        }
        if self.reached.runs("java.util.ServiceLoader.<init>") {
            let is_wanted = |service: &str| {
                let class = linker::find_loaded_class(Loader::application(), &descriptor_of(service));
                class.is_some_and(|it| self.mentions.literals.contains(&it) || self.mentions.by_name.contains(&it))
            };
            found.extend(self.whole.providers.iter().filter(|pair| is_wanted(&pair.0)).map(|pair| pair.1.clone()));
        }
        if self.reached.runs("java.util.ResourceBundle.getBundleImpl") {
            self.mentions.by_name.extend(Loader::application().classes().filter(|&class| is_bundle(class)));
        }
        let classes =
            found.iter().filter_map(|name| whole::load(self.thread, Loader::application(), &descriptor_of(name)));
        self.mentions.by_name.extend(classes.filter(|class| class.is_public()));
    }
}
