//! The runtime's structures as text. `burin dump` shows an image with these, and the monitor a running program.

mod class;
mod dex_cache;
mod value;

pub use class::{class, method, status};
pub use dex_cache::{dex_cache, dex_cache_name, slot_counts};
pub(crate) use value::register;
pub use value::{Printable, Shown, immortal};

use crate::name_pattern::NamePattern;
use crate::{ArtMethod, Class, Loader};
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::member::Trampoline;
use burin_dex::Mutf8;
use core::fmt::{self, Display};

/// As in `Foo.bar`.
pub fn short(method: ArtMethod) -> impl Display {
    fmt::from_fn(move |f| write!(f, "{}.{}", method.class(), Mutf8::new(method.name())))
}

/// The stub that the trampoline at `addr` leads to.
pub fn trampoline(addr: Addr) -> Option<&'static str> {
    let found = Trampoline::ALL.into_iter().find(|it| it.addr() == addr)?;
    Some(found.stub().map_or("the entry point of the method in x0", |stub| stub.name()))
}

/// What lies at `addr`, where calls of `method` go.
pub fn entry_point(method: ArtMethod, addr: Addr) -> impl Display {
    fmt::from_fn(move |f| match trampoline(addr) {
        Some(name) => f.write_str(name),
        None if addr == method.layout().compiled_code.get() => write!(f, "AOT code at {:#010x}", addr.0),
        None => write!(f, "JIT code at {:#010x}", addr.0),
    })
}

/// The classes that `loader` has defined, by name.
pub fn sorted_classes(loader: Loader) -> Vec<Class> {
    let mut classes: Vec<Class> = loader.classes().collect();
    classes.sort_by_key(|class| class.descriptor());
    classes
}

/// The loaded classes that `pattern` names.
pub fn find_classes(pattern: &NamePattern) -> Vec<Class> {
    let mut classes: Vec<Class> = Loader::all().into_iter().flat_map(Loader::classes).collect();
    classes.retain(|&class| pattern.matches_class(class));
    classes.sort_by_key(|class| class.descriptor());
    classes
}

/// The methods of loaded classes that `pattern` names. It may end in parameters, as `Foo.bar(int, java.lang.String)`
/// does.
pub fn find_methods(pattern: &NamePattern) -> Vec<ArtMethod> {
    let (name, parameters) = pattern.0.split_at(pattern.0.find('(').unwrap_or(pattern.0.len()));
    let (name, parameters) = (NamePattern(name.into()), parameters.replace(' ', ""));
    let all = Loader::all().into_iter().flat_map(Loader::classes).flat_map(Class::methods);
    let mut methods: Vec<ArtMethod> = all.filter(|&method| name.matches_method(method)).collect();
    methods.retain(|method| alloc::format!("{method}").replace(' ', "").ends_with(&parameters));
    methods.sort_by_key(|method| (method.class().descriptor(), method.addr()));
    methods
}
