//! Parts of the library that lead far, and that run only if the program or its options ask for them by name.
//!
//! No analysis of types can tell that a system property is unset, or that an object is never printed. But a program
//! that sets the one or holds the other has to spell its name. If none of its strings does, the gate stays shut.

use super::whole::{self, descriptor_of};
use burin_dex::{Decoded, IndexKind, MethodIdx, Opcode, StringIdx, TypeIdx};
use burin_runtime::objects::{ArtMethod, Class, DexCache, Loader};
use burin_runtime::threads::Thread;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
enum Place {
    Entry,
    /// A call of a method with this name.
    Call(&'static str),
    /// The making of an object whose class's descriptor ends so.
    New(&'static str),
}

use Place::{Call, Entry, New};

/// A method, the place in it, and the words of which any opens the gate. Some methods are not in every JDK.
const GATES: &[(&str, Place, &[&str])] = &[
    ("burin.vm.Boot.beforeMain", Call("grant"), &["--add-opens", "--add-exports"]),
    ("burin.vm.SystemProperties.apply", Call("changeEncodings"), &[".encoding"]),
    ("burin.vm.SystemProperties.apply", Call("prefer"), &["java.locale.providers"]),
    ("java.lang.module.ModuleDescriptor.toString", Entry, &["ModuleDescriptor"]),
    ("java.net.InetAddress.createBuiltinInetAddressResolver", New("$HostsFileResolver;"), &["jdk.net.hosts.file"]),
    ("java.net.InetAddress.createNameService", New("$HostsFileNameService;"), &["jdk.net.hosts.file"]),
    ("java.net.URL.lookupViaProperty", Call("split"), &["java.protocol.handler.pkgs"]),
    ("java.net.URL$DefaultFactory.createURLStreamHandler", New("/jar/Handler;"), &["jar", "Jar", "URLClassLoader"]),
    ("java.security.ProtectionDomain.toString", Entry, &["ProtectionDomain"]),
    ("java.util.Currency$1.run", New("/Properties;"), CURRENCY_DATA),
    ("java.util.Currency$1.run", Call("info"), CURRENCY_DATA),
    ("java.util.Currency.initStatic", New("/Properties;"), CURRENCY_DATA),
    ("java.util.Currency.initStatic", Call("info"), CURRENCY_DATA),
    ("java.util.Locale.getDefaultExtensions", New("/InternalLocaleBuilder;"), &["user.extensions"]),
    ("java.util.concurrent.ThreadLocalRandom.<clinit>", Call("getSeed"), &["java.util.secureRandomSeed"]),
    ("java.util.jar.Attributes.read", Call("getLogger"), &["Manifest", "Jar", "Package"]),
    ("jdk.internal.math.FDBigInteger.toString", Entry, &["FDBigInteger"]),
    ("jdk.internal.util.random.RandomSupport.initialSeed", Call("getSeed"), &["java.util.secureRandomSeed"]),
    ("sun.security.util.Debug.<clinit>", Call("marshal"), SECURITY_DEBUG),
    ("sun.security.util.Debug.getInstance", New("/Debug;"), SECURITY_DEBUG),
    ("sun.util.locale.provider.LocaleServiceProviderPool.getLocalizedObjectImpl", Call("getLogger"), &["/spi/"]),
];

const CURRENCY_DATA: &[&str] = &["java.util.currency.data", "currency.properties"];
const SECURITY_DEBUG: &[&str] = &["java.security.debug", "java.security.auth.debug"];

/// The gates that are shut.
#[derive(Default)]
pub struct Gates(FxHashMap<ArtMethod, Vec<Place>>);

impl Gates {
    /// `words` are the options of the build.
    pub fn of(thread: &mut Thread, words: &[String]) -> Self {
        let files = Loader::application().dex_caches().map(DexCache::dex);
        let strings = files.flat_map(|dex| (0..dex.string_count()).map(move |idx| dex.string(StringIdx(idx))));
        let strings: Vec<&[u8]> = strings.map(|it| it.as_bytes()).chain(words.iter().map(String::as_bytes)).collect();
        let text = String::from_utf8_lossy(&strings.join(&b'\n')).into_owned();
        let mut shut = Self::default();
        for &(name, place, _) in GATES.iter().filter(|gate| !gate.2.iter().any(|word| text.contains(word))) {
            let (class, name) = name.rsplit_once('.').expect("a method's name has its class's");
            let methods =
                whole::load(thread, Loader::boot(), &descriptor_of(class)).into_iter().flat_map(Class::methods);
            for method in methods.filter(|method| method.name() == name.as_bytes()) {
                shut.0.entry(method).or_default().push(place);
            }
        }
        shut
    }

    /// Says of each instruction of `method`, given with its pc, whether it is behind a shut gate.
    pub fn within(&self, method: ArtMethod) -> impl Fn(u32, &Decoded) -> bool {
        let (places, dex) = (self.0.get(&method).map_or(&[][..], Vec::as_slice), method.dex_cache().dex());
        move |pc, &Decoded { opcode, index, .. }| {
            places.iter().any(|place| match place {
                Entry => pc == 0,
                Call(name) => {
                    opcode.index_kind() == IndexKind::Method && dex.method_name(MethodIdx(index)) == name.as_bytes()
                }
                New(end) => {
                    opcode == Opcode::NewInstance && dex.type_descriptor(TypeIdx(index)).ends_with(end.as_bytes())
                }
            })
        }
    }
}
