//! Puts resources and files in an image.
//!
//! The bytes go to the space of constants, where the board reads them in place. What names them is ordinary Java
//! objects, which libcore makes while the builder calls it and which the image then holds.

use crate::{App, Error, Jdk, Resource};
use burin_dexer::archive::{self, Archive};
use burin_runtime::{Loader, Runtime, Thread, Value, linker, offline};

/// `java.home` on the board.
const JAVA_HOME: &str = "/jdk";

/// The files of a JDK's home that its classes read.
const HOME_FILES: &[&str] = &[
    "conf/logging.properties",
    "conf/net.properties",
    "conf/security/java.security",
    "conf/security/policy/unlimited/default_US_export.policy",
    "conf/security/policy/unlimited/default_local.policy",
    "lib/tzdb.dat",
];

const MODULE_INFO: &str = "module-info.class";

/// Calls a static method of `burin.vm.Contents` with some strings, then with where `bytes` are stored.
fn store(thread: &mut Thread, method: &str, names: &[&str], bytes: &[u8]) -> Result<(), Error> {
    let address = Runtime::current().spaces.constant(bytes, 1)?;
    let descriptor = format!("({}II)V", "Ljava/lang/String;".repeat(names.len()));
    let place = [Value::Int(address.0 as i32), Value::Int(bytes.len() as i32)];
    call(thread, method, &descriptor, names, &place)
        .map_err(|why| Error::bad_input(format_args!("cannot put {} in the image: {why}", names.join("/"))))
}

/// Calls a static method of `burin.vm.Contents` with some strings, then with other values.
fn call(thread: &mut Thread, method: &str, descriptor: &str, names: &[&str], rest: &[Value]) -> Result<(), String> {
    let outcome = offline::attempt(thread, |thread| {
        let class = linker::find_class(thread, Loader::boot(), b"Lburin/vm/Contents;")?;
        let Some(method) = class.method(method, descriptor) else { return Ok(false) };
        let names = names.iter().map(|name| thread.new_string(name).map(Value::from));
        let arguments = [&names.collect::<Result<Vec<_>, _>>()?, rest].concat();
        thread.call(method, &arguments).map(|_| true)
    });
    outcome?.then_some(()).ok_or_else(|| format!("libcore has no Contents.{method}"))
}

/// Stores what the JDK module `name` has besides classes: its descriptor, its resources and its files.
pub(crate) fn add_module(thread: &mut Thread, name: &str, resources: &[Resource]) -> Result<(), Error> {
    resources.iter().try_for_each(|resource| match resource.name.starts_with(JAVA_HOME) {
        true => store(thread, "addFile", &[&resource.name], &resource.bytes),
        false => store(thread, "addLibraryResource", &[name, &resource.name], &resource.bytes),
    })
}

/// What [`add_module`] stores, given the classes section of the module `name`. Files have absolute names.
pub(crate) fn of_module(jdk: &Jdk, name: &str, classes: &Archive) -> Result<Vec<Resource>, Error> {
    let is_wanted = |entry: &str| HOME_FILES.contains(&entry) || entry.strip_prefix("classes/") == Some(MODULE_INFO);
    let extras = archive::read_entries(&jdk.jmod(name), &is_wanted).map_err(Error::bad_input)?;
    let placed = extras.into_iter().map(|Resource { name, bytes }| match name.strip_prefix("classes/") {
        Some(name) => Resource { name: name.into(), bytes },
        None => Resource { name: format!("{JAVA_HOME}/{name}"), bytes },
    });
    Ok(classes.resources.iter().cloned().chain(placed).collect())
}

/// Stores a program's resources and files.
pub(crate) fn add_program(thread: &mut Thread, app: &App) -> Result<(), Error> {
    app.resources.iter().try_for_each(|it| store(thread, "addResource", &[&it.name], &it.bytes))?;
    app.files.iter().try_for_each(|it| store(thread, "addFile", &[&it.name], &it.bytes))
}
