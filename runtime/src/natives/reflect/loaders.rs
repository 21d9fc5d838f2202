//! Class loaders: finding classes by name, and defining them from DEX files that arrive while the program runs.

use super::{new_array_from, new_class_array};
use crate::base::{Reservation, Result, is_offline, names, options};
use crate::execute::exception::{throw, throw_with_cause};
use crate::execute::new;
use crate::heap::{budget, unloading};
use crate::linker::{self, linker_lock};
use crate::natives::binding::natives;
use crate::objects::{Class, Delegation, DexCache, Loader, string, well_known};
use crate::threads::{Full, Handle, Thread};
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_dex::DexFile;

natives! {
    "java/lang/Class" {
        Pure "forName0" => for_name,
    }
    "java/lang/ClassLoader" {
        Pure "registerNatives" => |_: &mut Thread| (),
        Offline "findBootstrapClass" => |thread: &mut Thread, name: Handle| find(thread, None, name),
        Offline "findLoadedClass0" => find_loaded,
        Live "assertionsEnabled" => |_: &mut Thread| options().assertions,
    }
    "burin/vm/Loaders" {
        Offline "bind" => bind,
        Offline "find" => find,
        Offline "packageMembers" => package_members,
    }
    "burin/vm/DexImage" {
        Live "problem" => problem,
        Live "classNames" => class_names,
        Live "open" => open,
        Live "define" => define,
    }
}

/// The most memory that reading a DEX file takes, for each of its bytes.
const ROOM_PER_BYTE: usize = 2;

/// The VM's side of a `ClassLoader`, or the boot loader for null. A program's own loader gets one on first use.
pub fn loader_of(thread: &mut Thread, object: Option<Handle>) -> Result<Loader> {
    let Some(object) = object else { return Ok(Loader::boot()) };
    let peer = |thread: &Thread| Loader::at(object.get(thread).get(well_known::class_loader_peer()));
    if let Some(loader) = peer(thread) {
        return Ok(loader);
    }
    thread.forbid_in_sandbox("uses a new class loader")?;
    // A debugger and the profiler name classes and methods by their addresses, for as long as they like.
    let is_unloadable = !(is_offline() || options().jdwp || options().flamegraph);
    if is_unloadable {
        unloading::collect_if_due(thread);
    }
    budget::demand(thread, Full::Metadata, |thread| {
        let _lock = linker_lock();
        let create = || if is_unloadable { Loader::create_unloadable() } else { Loader::create(Delegation::Java) };
        peer(thread).map_or_else(|| tie(thread, create()?, object), Ok)
    })
}

fn tie(thread: &Thread, loader: Loader, object: Handle) -> Result<Loader, burin_platform::OutOfMemory> {
    let object = object.get(thread);
    loader.set_object(object)?;
    if loader.is_unloadable() {
        let field = well_known::class_loader().field("anchor").expect("libcore gives ClassLoader the field");
        object.set_ref(field, loader.anchor(thread));
    }
    object.set(well_known::class_loader_peer(), loader.addr());
    Ok(loader)
}

/// Makes these the built-in loaders, which the VM searches without calling Java.
fn bind(thread: &mut Thread, platform: Handle, application: Handle) -> Result<()> {
    let tied = Loader::create(Delegation::ParentFirst(Some(Loader::boot())))
        .and_then(|loader| tie(thread, loader, platform))
        .and_then(|_| tie(thread, Loader::application(), application));
    thread.or_throw(tied).map(drop)
}

/// The descriptor for a name as `Class.getName` gives it, unless no class can have the name.
pub(super) fn descriptor(thread: &Thread, name: Handle) -> Option<Vec<u8>> {
    let name = string::to_name(name.get(thread))?;
    let element = &name[name.iter().take_while(|&&byte| byte == b'[').count()..];
    let is_binary_name = |name: &[u8]| {
        name.split(|&byte| byte == b'.').all(|part| !part.is_empty() && !part.iter().any(|byte| b"/;[".contains(byte)))
    };
    let descriptor = match element {
        _ if element.len() == name.len() => is_binary_name(&name).then(|| [b"L", &name[..], b";"].concat()),
        [b'L', inner @ .., b';'] => is_binary_name(inner).then(|| name.clone()),
        [letter] => b"ZBCSIJFD".contains(letter).then(|| name.clone()),
        _ => None,
    };
    Some(descriptor?.into_iter().map(|byte| if byte == b'.' { b'/' } else { byte }).collect())
}

fn has_public_name(class: &Class) -> bool {
    !class.element_type().is_hidden()
}

/// The class that `loader` means by `name`, or null.
fn find(thread: &mut Thread, loader: Option<Handle>, name: Handle) -> Result<Option<Class>> {
    let Some(descriptor) = descriptor(thread, name) else { return Ok(None) };
    let loader = loader_of(thread, loader)?;
    let is_for_art = || loader.find_definition(&descriptor).is_some_and(|(cache, _)| !cache.dex().is_from_burin());
    match linker::try_find_class(thread, loader, &descriptor) {
        // To ART, a class whose supertype is missing is itself not found.
        Err(thrown) if thread.exception_is(&thrown, names::NO_CLASS_DEF_FOUND) && is_for_art() => {
            let (cause, name) = (thread.catch(thrown), string::excerpt(name.get(thread)));
            Err(throw_with_cause(thread, names::CLASS_NOT_FOUND, Some(&name), Some(cause)))
        }
        // The program may define the class yet, or be built on top of this image.
        Ok(None) if loader == Loader::application() => thread.forbid_in_sandbox("misses a class").map(|()| None),
        found => Ok(found?.filter(has_public_name)),
    }
}

fn for_name(
    thread: &mut Thread,
    name: Handle,
    initialize: bool,
    loader: Option<Handle>,
    _caller: Option<Class>,
) -> Result<Class> {
    let Some(class) = find(thread, loader, name)? else {
        let text = string::excerpt(name.get(thread));
        // HotSpot reports the element's name for an array, and uses slashes unless a loader in Java was asked.
        let element = text.trim_start_matches('[').strip_prefix('L').and_then(|rest| rest.strip_suffix(';'));
        let was_asked = loader.is_some() && descriptor(thread, name).is_some();
        let text = match element.filter(|_| text.starts_with('[')) {
            Some(element) if was_asked => element.into(),
            _ if was_asked => text,
            _ if text.contains('/') => text,
            _ => text.replace('.', "/"),
        };
        return Err(throw(thread, names::CLASS_NOT_FOUND, text));
    };
    if initialize {
        linker::ensure_initialized(thread, class)?;
    }
    Ok(class)
}

fn find_loaded(thread: &mut Thread, this: Handle, name: Option<Handle>) -> Result<Option<Class>> {
    let loader = loader_of(thread, Some(this))?;
    let descriptor = name.and_then(|name| descriptor(thread, name));
    Ok(descriptor.and_then(|descriptor| loader.lookup(&descriptor)).filter(has_public_name))
}

/// The first class that the loader defined in each package.
fn package_members<'s>(thread: &mut Thread<'s>, loader: Option<Handle>) -> Result<Handle<'s>> {
    let members: Vec<Class> = loader_of(thread, loader)?.layout().packages.values().map(Class::new).collect();
    new_class_array(thread, &members)
}

fn reserve_for(thread: &mut Thread, file: Handle) -> Result<Reservation> {
    let len = file.get(thread).byte_length();
    budget::reserve(thread, ROOM_PER_BYTE * len)
}

/// What is wrong with a DEX file, or null. The other natives of `DexImage` get only bytes that passed.
fn problem(thread: &mut Thread, bytes: Handle) -> Result<Option<alloc::string::String>> {
    let _room = reserve_for(thread, bytes)?;
    let checked = DexFile::parse(contents(thread, bytes)).and_then(|dex| dex.validate());
    Ok(checked.err().map(|error| alloc::format!("{error}")))
}

fn contents<'t>(thread: &'t Thread, bytes: Handle) -> &'t [u8] {
    // SAFETY: the array is a private copy that `DexImage` made, and never writes to again.
    unsafe { bytes.get(thread).as_bytes() }
}

fn validated<'t>(thread: &'t Thread, bytes: Handle) -> DexFile<'t> {
    DexFile::parse(contents(thread, bytes)).expect("the file was validated")
}

fn class_names<'s>(thread: &mut Thread<'s>, bytes: Handle) -> Result<Handle<'s>> {
    let _room = reserve_for(thread, bytes)?;
    let names: Vec<Vec<u8>> = validated(thread, bytes).class_defs().map(|class| class.descriptor().to_vec()).collect();
    new_array_from(thread, well_known::string(), &names.iter().collect::<Vec<_>>(), |thread, name| {
        new::string_utf16(thread, linker::binary_name(name)).map(Some)
    })
}

/// Gives `loader` its own `DexCache` for the file, and returns its address.
fn open(thread: &mut Thread, loader: Handle, bytes: Handle) -> Result<i32> {
    let loader = loader_of(thread, Some(loader))?;
    let cache = budget::demand(thread, Full::Metadata, |thread| DexCache::create(loader, validated(thread, bytes)))?;
    Ok(cache.addr().0 as i32)
}

/// Defines a class from a cache that [`open`] gave for the loader. The result is null if the file has no such class.
fn define(thread: &mut Thread, _loader: Handle, cache: i32, name: Handle) -> Result<Option<Class>> {
    let cache = DexCache::new(Addr(cache as u32));
    let definition = descriptor(thread, name).and_then(|descriptor| cache.definition(&descriptor));
    definition.map(|definition| linker::define_new_class(thread, cache, definition)).transpose()
}
