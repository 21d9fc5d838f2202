//! Says which of the JDK's modules a program has reached for and the image lacks.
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

/// Notes each package of the JDK, with slashes, and the module that has it.
pub fn record_packages<'a>(packages: impl Iterator<Item = (&'a str, &'a str)>) -> Result<(), OutOfMemory> {
    store(
        &roots().jdk_packages,
        &String::from_iter(packages.flat_map(|(package, module)| [package, " ", module, "\n"])),
    )
}

/// Notes the modules that the image has.
pub fn record_present<'a>(modules: impl Iterator<Item = &'a str>) -> Result<(), OutOfMemory> {
    store(&roots().present_modules, &String::from_iter(modules.flat_map(|module| [module, "\n"])))
}

/// The modules that the image has, besides `java.base`.
pub fn present() -> impl Iterator<Item = &'static str> {
    lines(&roots().present_modules).filter_map(|line| str::from_utf8(line).ok()).filter(|name| !name.is_empty())
}

/// The built-in loaders have no class with this descriptor. Reports its module, the first time, if that is the reason.
pub(super) fn note_failed_search(descriptor: &[u8]) {
    const JDK_PREFIXES: [&[u8]; 7] =
        [b"Ljava/", b"Ljavax/", b"Ljdk/", b"Lsun/", b"Lcom/sun/", b"Lorg/w3c/", b"Lorg/xml/"];
    if is_offline() || !JDK_PREFIXES.iter().any(|prefix| descriptor.starts_with(prefix)) {
        return;
    }
    let package = &super::define::package_name(descriptor)[1..];
    let module = lines(&roots().jdk_packages).find_map(|line| line.strip_prefix(package)?.strip_prefix(b" "));
    let module = module.filter(|&module| lines(&roots().present_modules).all(|present| present != module));
    let Some(module) = module.and_then(|module| str::from_utf8(module).ok()) else { return };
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
