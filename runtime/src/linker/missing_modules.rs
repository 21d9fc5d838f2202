//! Knows which of the JDK's modules the image lacks, and says so when a program reaches for one.
//!
//! Libraries often catch the failure to load a class and carry on without it. Under `java` they would have found it, so
//! the difference must not pass in silence.

use crate::base::sync::Mutex;
use crate::base::{PerRuntime, is_offline, say};
use crate::objects::well_known::roots;
use crate::objects::{memory, spaces};
use alloc::string::String;
use alloc::vec::Vec;
use burin_abi::word::Span;
use burin_platform::OutOfMemory;
use core::cmp::Ordering;

/// How the binary names of the JDK's classes start.
pub const JDK_PREFIXES: &[&str] =
    &["java/", "javax/", "jdk/", "sun/", "com/sun/", "org/w3c/", "org/xml/", "org/ietf/", "org/jcp/", "netscape/"];

static REPORTED: PerRuntime<Mutex<Vec<&'static str>>> = PerRuntime::new();

pub(super) fn start() {
    REPORTED.start_with(Mutex::default());
}

fn store(span: &Span, text: &str) -> Result<(), OutOfMemory> {
    span.start.set(spaces().constant(text.as_bytes(), 1)?);
    span.len.set(text.len() as u32);
    Ok(())
}

fn lines(span: &Span) -> impl Iterator<Item = &'static [u8]> + use<> {
    memory::constant(span.start.get(), span.len.get()).split(|&byte| byte == b'\n')
}

/// Notes each package of the JDK, with slashes, and the module that has it. They come in the order of their names.
pub fn record_packages<'a>(packages: impl Iterator<Item = (&'a str, &'a str)>) -> Result<(), OutOfMemory> {
    store(
        &roots().jdk_packages,
        &String::from_iter(packages.flat_map(|(package, module)| [package, " ", module, "\n"])),
    )
}

fn store_names<'a>(span: &Span, modules: impl Iterator<Item = &'a str>) -> Result<(), OutOfMemory> {
    store(span, &String::from_iter(modules.flat_map(|module| [module, "\n"])))
}

fn names(span: &Span) -> impl Iterator<Item = &'static str> + use<> {
    lines(span).filter_map(|line| str::from_utf8(line).ok()).filter(|name| !name.is_empty())
}

/// Notes the modules that the image has.
pub fn record_present<'a>(modules: impl Iterator<Item = &'a str>) -> Result<(), OutOfMemory> {
    store_names(&roots().present_modules, modules)
}

/// The modules that the image has, besides `java.base`.
pub fn present() -> impl Iterator<Item = &'static str> {
    names(&roots().present_modules)
}

/// Notes the modules whose classes may be taken from the JDK's disk.
pub fn record_on_disk<'a>(modules: impl Iterator<Item = &'a str>) -> Result<(), OutOfMemory> {
    store_names(&roots().disk_modules, modules)
}

/// Those modules. There are none unless the image is to be booted with that disk.
pub fn on_disk() -> impl Iterator<Item = &'static str> {
    names(&roots().disk_modules)
}

/// Searches the sorted lines of packages by halves.
fn module_with(package: &[u8]) -> Option<&'static [u8]> {
    let span = &roots().jdk_packages;
    let mut rest = memory::constant(span.start.get(), span.len.get());
    while !rest.is_empty() {
        let start = rest[..rest.len() / 2].iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
        let line = rest[start..].split(|&byte| byte == b'\n').next()?;
        let (name, module) = line.split_at(line.iter().position(|&byte| byte == b' ')?);
        rest = match package.cmp(name) {
            Ordering::Less => &rest[..start],
            Ordering::Equal => return Some(&module[1..]),
            Ordering::Greater => &rest[start + line.len() + 1..],
        };
    }
    None
}

/// The module that has the package of the class `descriptor`, unless the image has that module.
fn missing_module_of(descriptor: &[u8]) -> Option<&'static str> {
    let name = descriptor.strip_prefix(b"L")?;
    JDK_PREFIXES.iter().find(|prefix| name.starts_with(prefix.as_bytes()))?;
    let module = module_with(super::define::package_name(name))?;
    str::from_utf8(module).ok().filter(|&module| present().all(|present| present != module))
}

/// Whether it is the JDK's disk that has the class `descriptor`, if anything does.
pub(crate) fn is_on_disk(descriptor: &[u8]) -> bool {
    on_disk().next().is_some() && missing_module_of(descriptor).is_some_and(|module| on_disk().any(|it| it == module))
}

/// The built-in loaders have no class with this descriptor. Reports its module, the first time, if that is the reason.
pub(super) fn note_failed_search(descriptor: &[u8]) {
    let is_lacking = |&module: &&str| !is_offline() && on_disk().all(|it| it != module);
    let Some(module) = missing_module_of(descriptor).filter(is_lacking) else { return };
    let mut reported = REPORTED.get().lock();
    if !reported.contains(&module) {
        reported.push(module);
        drop(reported);
        let class = burin_dex::pretty::descriptor(descriptor);
        say(format_args!(
            "the program looks for {class}, and the image lacks its module: build with --add-modules {module}"
        ));
    }
}
