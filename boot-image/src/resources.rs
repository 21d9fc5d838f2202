//! Puts resources and files in an image.
//!
//! The bytes go to the space of constants, where the board reads them in place. What names them is ordinary Java
//! objects, which libcore's `burin.vm.Contents` makes when the builder calls it and which the image then holds.

use crate::outline::outline;
use crate::{App, ClassPath, Error, Jdk, Resource};
use burin_abi::layout::Space;
use burin_dexer::archive::Archive;
use burin_runtime::execute::exception::throw;
use burin_runtime::execute::{call, new};
use burin_runtime::objects::{Loader, spaces, string};
use burin_runtime::threads::{Thread, Value};
use burin_runtime::{builder, linker};
use std::collections::BTreeMap;

/// `java.home` on the board.
const JAVA_HOME: &str = "/jdk";

/// Calls the method `name` of `Contents` with some strings, then other values. Returns its result, if that is a string.
fn call_contents(thread: &mut Thread, name: &str, strings: &[&str], rest: &[Value]) -> Result<Option<String>, String> {
    builder::attempt(thread, |thread| {
        let class = linker::find_class(thread, Loader::boot(), b"Lburin/vm/Contents;")?;
        let Some(method) = class.methods().find(|method| method.name() == name.as_bytes()) else {
            return Err(throw(thread, burin_runtime::base::names::NO_SUCH_METHOD_ERROR, name));
        };
        let strings = strings.iter().map(|text| new::string(thread, text).map(Value::from));
        let arguments = [&strings.collect::<Result<Vec<_>, _>>()?, rest].concat();
        Ok(call::exactly(thread, method, &arguments)?.object().map(|result| string::to_rust(result.get(thread))))
    })
}

/// Stores `bytes`, and tells `method` their names and where they are.
fn store(thread: &mut Thread, method: &str, names: &[&str], bytes: &[u8]) -> Result<(), Error> {
    let address = spaces().constant(bytes, 1).map_err(|_| {
        let room = (Space::Constants.range().end - spaces().unsaved(Space::Constants).end) >> 20;
        let name = names.join("/");
        Error::bad_input(format_args!(
            "cannot put {name} in the image: only {room} MiB are left for files and resources"
        ))
    })?;
    let place = [Value::Int(address.0 as i32), Value::Int(bytes.len() as i32)];
    match call_contents(thread, method, names, &place).map_err(Error::internal)? {
        None => Ok(()),
        Some(why) => Err(Error::bad_input(format_args!("cannot put {} in the image: {why}", names.join("/")))),
    }
}

/// Stores what the JDK module `module` has besides classes: its descriptor and its resources.
pub(crate) fn add_module(thread: &mut Thread, module: &str, resources: &[Resource]) -> Result<(), Error> {
    resources.iter().try_for_each(|it| store(thread, "addLibraryResource", &[module, &it.name], &it.bytes))
}

/// Stores a resource of a module whose classes stay on the JDK's disk.
pub(crate) fn offer(thread: &mut Thread, module: &str, resource: &Resource) -> Result<(), Error> {
    store(thread, "offerResource", &[module, &resource.name], &resource.bytes)
}

/// Stores the files of the JDK's home that `module` reads.
pub(crate) fn add_home_files(thread: &mut Thread, jdk: &Jdk, module: &str) -> Result<(), Error> {
    let unreadable = |error| Error::bad_input(format_args!("cannot read the JDK in {}: {error}", jdk.home().display()));
    let files = jdk.home_files(module).map_err(unreadable)?;
    files.iter().try_for_each(|it| store(thread, "addFile", &[&format!("{JAVA_HOME}/{}", it.name)], &it.bytes))
}

/// A module that one of those added requires, and that has not been added.
pub(crate) fn missing_module(thread: &mut Thread) -> Result<Option<String>, Error> {
    call_contents(thread, "missingModule", &[], &[]).map_err(Error::internal)
}

/// The answer of a method of `Contents` that takes and returns strings.
pub(crate) fn ask(thread: &mut Thread, method: &str, arguments: &[&str]) -> Result<String, Error> {
    call_contents(thread, method, arguments, &[]).map(Option::unwrap_or_default).map_err(Error::internal)
}

/// Makes the library aware of the modules that have been added.
pub(crate) fn define_modules(thread: &mut Thread) -> Result<(), Error> {
    call_contents(thread, "defineModules", &[], &[]).map(drop).map_err(Error::internal)
}

/// Stores a program's resources and files.
pub(crate) fn add_program(thread: &mut Thread, app: &App) -> Result<(), Error> {
    app.resources.iter().try_for_each(|it| store(thread, "addResource", &[&it.name], &it.bytes))?;
    let mut files = app.files.iter().chain(&app.libraries).chain(app.class_path.iter().flat_map(|path| &path.files));
    files.try_for_each(|it| store(thread, "addFile", &[&it.name], &it.bytes))?;
    let Some(ClassPath { all, named, modules, .. }) = &app.class_path else { return Ok(()) };
    ask(thread, "setClassPath", &[&all.join(":"), &named.join(":"), &modules.join(":"), &app.added_modules.join(",")])
        .map(drop)
}

/// Whether [`add_module_files`] has stored at least that much of the module.
pub(crate) fn has_module_files(thread: &mut Thread, name: &str, extent: ModuleFiles) -> Result<bool, Error> {
    let stored = ask(thread, "filesOf", &[name])?;
    Ok(stored == "whole" || stored == "outlines" && matches!(extent, ModuleFiles::Outlines))
}

/// How much of a JDK module the `jrt:` file system has.
#[derive(Clone, Copy)]
pub(crate) enum ModuleFiles {
    /// What a compiler needs: the module's descriptor, and the [outlines](crate::outline) of its classes. They are not
    /// resources, so nothing that asks a class for its bytes is given an outline.
    Outlines,
    /// Every file as it is.
    Whole,
}

/// Stores the files of a JDK module, from which the JDK's own code makes the `jrt:` file system.
pub(crate) fn add_module_files(
    thread: &mut Thread,
    name: &str,
    module: &Archive,
    extent: ModuleFiles,
) -> Result<(), Error> {
    let classes = module.classes.iter().map(|class| (&class.origin[name.len() + 1..], &class.bytes));
    let mut files: BTreeMap<&str, &Vec<u8>> = classes.collect();
    files.extend(module.resources.iter().map(|resource| (&resource.name[..], &resource.bytes)));
    files.into_iter().try_for_each(|(path, bytes)| match extent {
        ModuleFiles::Whole => store(thread, "addModuleFile", &[name, path], bytes),
        ModuleFiles::Outlines if !path.ends_with(".class") => Ok(()),
        ModuleFiles::Outlines => store(thread, "addOutline", &[name, path], outline(bytes).as_ref().unwrap_or(bytes)),
    })
}
