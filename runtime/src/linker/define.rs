//! `DefineClass`: from a definition in a DEX file to a linked class.
//!
//! A class is built where no other thread can see it, and entered in its loader's table only when it is whole. Two
//! threads may build the same class at once; the loser's copy is never used.

use super::{
    LinkError, access, assumptions, code, constraints, fields, find_class, internal_name, linker_lock, vtable,
};
use crate::base::stats::Counter;
use crate::base::trace::{self, trace};
use crate::base::{Result, names};
use crate::execute::exception::throw;
use crate::execute::instrumentation;
use crate::heap::budget;
use crate::objects::well_known::{self, roots};
use crate::objects::{ArtField, ArtMethod, Class, DexCache, Kind, Loader, class_flags, table};
use crate::threads::{Full, Thread};
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::class::{ALLOC_SLOWLY, ClassStatus, VTABLE_OFFSET};
use burin_abi::member::{FieldLayout, MethodLayout};
use burin_dex::access::{ACC_INTERFACE, ACC_STATIC};
use burin_dex::{ClassDef, Opcode};
use burin_platform::OutOfMemory;

/// Loads the supertypes of `definition`, then defines it in the loader of `cache`. If that loader already has a class
/// of the name, returns that one.
pub fn define_class(thread: &mut Thread, cache: DexCache, definition: ClassDef<'static>) -> Result<Class> {
    thread.check_stack()?;
    thread.forbid_in_sandbox("loads a class")?;
    let key = (cache.loader(), definition.descriptor());
    let clock = trace::clock(trace::Kind::Class);
    if thread.data().own.defining.borrow().contains(&key) {
        return Err(throw(thread, names::CLASS_CIRCULARITY, internal_name(key.1)));
    }
    thread.data().own.defining.borrow_mut().push(key);
    let supertypes: Result<Vec<Class>> = (definition.superclass.into_iter().chain(definition.interfaces()))
        .map(|ty| find_class(thread, cache.loader(), cache.dex().type_descriptor(ty)))
        .collect();
    thread.data().own.defining.borrow_mut().pop();
    let supertypes = supertypes?;

    let (super_class, interfaces) = match supertypes.split_first() {
        Some((&super_class, interfaces)) if definition.superclass.is_some() => (Some(super_class), interfaces),
        None if key == (Loader::boot(), b"Ljava/lang/Object;") => (None, &[][..]),
        _ => {
            return Err(throw(thread, names::CLASS_FORMAT, format_args!("{} has no superclass", internal_name(key.1))));
        }
    };
    let class = budget::demand(thread, Full::Metadata, |_| load_class(cache, &definition, super_class, interfaces))?;
    check_supertypes(class, interfaces).and_then(|()| vtable::link(class)).map_err(|error| error.throw(thread))?;
    class.methods().for_each(code::link_code);
    set_java_fields(thread, class);
    debug_assert!(class.vtable_slots().iter().all(|slot| !slot.get().is_null()), "{class} has a gap in its vtable");
    assumptions::admit(thread, class);
    Counter::ClassesLoaded.bump();
    let recorded = cache.loader().record(thread, class)?;
    if recorded == class {
        let (loader, size, slots) =
            (|| cache.loader().name(thread), class.layout().instance_size.get(), class.vtable().len());
        trace!(Class of class; since clock, "{class} is defined by {}: {size} bytes, {slots} in the vtable", loader());
        instrumentation::tell(|listener| listener.class_prepared(thread, class));
    }
    Ok(recorded)
}

/// Fails if `loader` cannot take a class of this name from the program.
fn check_new_name(thread: &mut Thread, loader: Loader, descriptor: &[u8]) -> Result<()> {
    if constraints::is_reserved(descriptor) && !loader.is_boot() {
        let package = alloc::format!("{}", burin_dex::Mutf8::new(&package_name(descriptor)[1..])).replace('/', ".");
        return Err(throw(thread, names::SECURITY, format_args!("Prohibited package name: {package}")));
    }
    if loader.lookup(descriptor).is_some() || loader.find_definition(descriptor).is_some() {
        return Err(duplicate(thread, loader, descriptor));
    }
    Ok(())
}

fn duplicate(thread: &mut Thread, loader: Loader, descriptor: &[u8]) -> crate::base::Thrown {
    let (loader, name) = (loader.name(thread), burin_dex::pretty::descriptor(descriptor));
    throw(
        thread,
        names::LINKAGE_ERROR,
        format_args!("loader {loader} attempted duplicate class definition for {name}."),
    )
}

/// As [`define_class`], when the program asks for it: a name that the loader knows already is an error.
pub fn define_new_class(thread: &mut Thread, cache: DexCache, definition: ClassDef<'static>) -> Result<Class> {
    check_new_name(thread, cache.loader(), definition.descriptor())?;
    let class = define_class(thread, cache, definition)?;
    if class.dex_cache() == Some(cache) {
        Ok(class)
    } else {
        Err(duplicate(thread, cache.loader(), class.descriptor()))
    }
}

/// Defines a hidden class, in the nest of `host` or else in one of its own. Its descriptor is unique, and only its own
/// file has that. So it can be in its loader's table like any other class.
pub(crate) fn define_hidden_class(
    thread: &mut Thread,
    cache: DexCache,
    definition: ClassDef<'static>,
    host: Option<Class>,
) -> Result<Class> {
    let class = define_new_class(thread, cache, definition)?;
    class.layout().flags.set(class.layout().flags.get() | class_flags::HIDDEN);
    class.layout().nest_host.publish(host.unwrap_or(class).addr());
    Ok(class)
}

/// Defines the one class of a file that the JIT has generated. It is trusted, it overrides nothing, and no table lists
/// it. So nothing need hear of it, and this reaches no suspend point.
pub(crate) fn define_adapter(cache: DexCache) -> Result<Class, OutOfMemory> {
    let definition = cache.dex().class_defs().next().expect("the file has a class");
    let interfaces: Vec<Class> = definition.interfaces().filter_map(|ty| cache.link_loaded_type(ty)).collect();
    let class = load_class(cache, &definition, Some(well_known::object()), &interfaces)?;
    // Nothing but memory can be lacking.
    vtable::link(class).map_err(|_| OutOfMemory)?;
    class.layout().flags.set(class_flags::ADAPTER);
    class.layout().status.set(ClassStatus::Verified as u32);
    class.adapter_method().add_flags(crate::objects::ACC_HIDDEN);
    code::link_code(class.adapter_method());
    DexCache::fill(cache.type_slot(definition.class), class.addr());
    Ok(class)
}

/// Enters a class that the runtime has made in its loader's table.
pub fn record_new_class(thread: &mut Thread, class: Class) -> Result<Class> {
    match class.loader().record(thread, class)? {
        recorded if recorded == class => Ok(class),
        _ => Err(duplicate(thread, class.loader(), class.descriptor())),
    }
}

/// Sets the fields of `java.lang.Class` that the library expects the VM to.
pub(super) fn set_java_fields(thread: &Thread, class: Class) {
    if let Some(loader) = class.loader().object(thread) {
        class.object(thread).set_ref(well_known::class_loader_field(), Some(loader));
    }
    if let Some(component) = class.component_type() {
        class.object(thread).set_ref(well_known::class_component_type(), Some(component.object(thread)));
    }
}

pub(super) fn check_supertypes(class: Class, interfaces: &[Class]) -> Result<(), LinkError> {
    let refuse = |what: &str, other: Class| {
        Err(LinkError::new(names::INCOMPATIBLE_CLASS_CHANGE, format_args!("class {class} {what} {other}")))
    };
    match class.super_class() {
        Some(parent) if parent.is_interface() => return refuse("cannot extend the interface", parent),
        Some(parent) if parent.is_final() => return refuse("cannot inherit from final class", parent),
        Some(parent) if class.is_interface() && parent.super_class().is_some() => {
            return refuse("cannot extend", parent);
        }
        _ => {}
    }
    if let Some(&other) = interfaces.iter().find(|interface| !interface.is_interface()) {
        return refuse("cannot implement the class", other);
    }
    if let Some(&sealed) = class.super_class().iter().chain(interfaces).find(|&&parent| !access::permits(parent, class))
    {
        return refuse(
            if sealed.is_interface() {
                "cannot implement sealed interface"
            } else {
                "cannot inherit from sealed class"
            },
            sealed,
        );
    }
    class.super_class().iter().chain(interfaces).try_for_each(|&supertype| access::check_class(class, supertype))
}

/// The start of any class: `size` bytes with a header, a place in the hierarchy and no members.
pub(super) fn allocate(size: u32, loader: Loader, super_class: Option<Class>) -> Result<Class, OutOfMemory> {
    let class = Class::new(loader.linear_alloc().object(size)?);
    let layout = class.layout();
    layout.object.class.set(roots().class_class.get());
    layout.class_size.set(size);
    layout.status.set(ClassStatus::Linked as u32);
    layout.alloc_size.set(ALLOC_SLOWLY);
    layout.imt.set(roots().empty_imt.get());
    layout.imt_conflicts.set(roots().no_conflicts.get());
    layout.loader.set(loader.addr());
    if let Some(parent) = super_class {
        layout.super_class.set(parent.addr());
        layout.depth.set(parent.layout().depth.get() + 1);
        layout.display.iter().zip(&parent.layout().display).for_each(|(own, inherited)| own.set(inherited.get()));
    }
    if let Some(own) = layout.display.get(layout.depth.get() as usize) {
        own.set(class.addr());
    }
    Ok(class)
}

/// `LoadClass`: the class with its fields and methods, and room for a vtable.
fn load_class(
    cache: DexCache,
    definition: &ClassDef<'static>,
    super_class: Option<Class>,
    interfaces: &[Class],
) -> Result<Class, OutOfMemory> {
    let (owner, descriptor) = (cache.loader().linear_alloc(), definition.descriptor());
    let is_interface = definition.access_flags & ACC_INTERFACE != 0;
    let vtable_len = if is_interface { 0 } else { vtable::length(cache, definition, super_class) };
    let kinds = |is_static: bool| -> Vec<Kind> {
        let fields =
            definition.class_data().fields().filter(|field| (field.access_flags & ACC_STATIC != 0) == is_static);
        fields.map(|field| Kind::of(cache.dex().type_descriptor(cache.dex().field_id(field.idx).ty)[0])).collect()
    };
    let (static_kinds, instance_kinds) = (kinds(true), kinds(false));
    let own_flags = if cache.loader().is_boot() { library_flags(descriptor) } else { 0 };
    let statics = fields::place_statics(VTABLE_OFFSET + 4 * vtable_len, &static_kinds);
    let instance = fields::place_instance(super_class, own_flags & class_flags::CLASS != 0, &instance_kinds);

    let class = allocate(statics.end, cache.loader(), super_class)?;
    let layout = class.layout();
    layout.descriptor.start.set(cache.addr_of(descriptor));
    layout.descriptor.len.set(descriptor.len() as u32);
    layout.dex_cache.set(cache.addr());
    layout.class_def.set(definition.idx.0);
    layout.access_flags.set(definition.access_flags);
    layout.instance_size.set(instance.end);
    layout.vtable_len.set(vtable_len);
    layout.static_references.set(static_kinds.iter().filter(|&&kind| kind == Kind::Reference).count() as u32);
    layout.package.set(package_of(class)?);
    vtable::set_interfaces(class, &vtable::all_interfaces(super_class, interfaces))?;

    let places = static_kinds.iter().zip(&statics.offsets).chain(instance_kinds.iter().zip(&instance.offsets));
    layout.fields.len.set((static_kinds.len() + instance_kinds.len()) as u32);
    layout.fields.start.set(owner.metadata::<FieldLayout>(layout.fields.len.get())?);
    for ((field, encoded), (&kind, &offset)) in class.fields().zip(definition.class_data().fields()).zip(places) {
        field.layout().declaring_class.set(class.addr());
        field.layout().offset.set(offset);
        field.layout().access_flags.set(encoded.access_flags & 0xffff | (kind as u32) << ArtField::KIND_SHIFT);
        field.layout().dex_index.set(encoded.idx.0);
    }
    fields::record_references(class)?;

    layout.methods.len.set(definition.class_data().methods().count() as u32);
    layout.methods.start.set(owner.metadata::<MethodLayout>(layout.methods.len.get())?);
    for (method, encoded) in class.methods().zip(definition.class_data().methods()) {
        method.layout().declaring_class.set(class.addr());
        method.layout().access_flags.set(encoded.access_flags & 0x3_ffff);
        method.layout().dex_index.set(encoded.idx.0);
        method.layout().data.set(cache.addr_at(encoded.code_offset).0);
        method.layout().shorty.set(cache.addr_of(cache.dex().method_shorty(encoded.idx)));
        if method.has_library_annotation(b"Ljdk/internal/vm/annotation/Hidden;") {
            method.layout().access_flags.set(method.access_flags() | crate::objects::ACC_HIDDEN);
        }
    }
    layout.flags.set(own_flags | derived_flags(class));
    Ok(class)
}

/// The flags of the library classes that the collector treats specially.
fn library_flags(descriptor: &[u8]) -> u32 {
    match descriptor {
        b"Ljava/lang/Class;" => class_flags::CLASS,
        b"Ljava/lang/ref/SoftReference;" => class_flags::SOFT,
        b"Ljava/lang/ref/WeakReference;" => class_flags::WEAK,
        b"Ljava/lang/ref/FinalReference;" => class_flags::FINAL,
        b"Ljava/lang/ref/PhantomReference;" => class_flags::PHANTOM,
        _ => 0,
    }
}

/// The flags that follow from a class's superclass and members.
fn derived_flags(class: Class) -> u32 {
    let mut flags = class.super_class().map_or(0, |parent| parent.layout().flags.get() & class_flags::INHERITED);
    if let Some(finalize) = class.method("finalize", "()V").filter(|method| !method.is_direct()) {
        let is_empty = finalize.code_item().is_some_and(|code| code.instruction(0).opcode() == Opcode::ReturnVoid);
        flags = if is_empty { flags & !class_flags::FINALIZABLE } else { flags | class_flags::FINALIZABLE };
    }
    if class.is_interface() && class.methods().any(|method: ArtMethod| !method.is_static() && !method.is_abstract()) {
        flags |= class_flags::HAS_DEFAULTS;
    }
    if class.class_def().is_some_and(|definition| definition.is_lambda()) {
        flags |= class_flags::LAMBDA;
    }
    flags
}

/// `Ljava/lang` for `Ljava/lang/String;`.
pub(super) fn package_name(descriptor: &[u8]) -> &[u8] {
    &descriptor[..descriptor.iter().rposition(|&byte| byte == b'/').unwrap_or(0)]
}

/// The class that stands for the run-time package of `class`.
pub(super) fn package_of(class: Class) -> Result<Addr, OutOfMemory> {
    let (packages, name) = (&class.loader().layout().packages, package_name(class.descriptor()));
    let hash = table::hash(name.iter().copied());
    let _lock = linker_lock();
    match packages.find(hash, |first| package_name(Class::new(first).descriptor()) == name) {
        Some(first) => Ok(first),
        None => packages.insert(class.loader().linear_alloc(), hash, class.addr()).map(|()| class.addr()),
    }
}

/// Sets one entry of a vtable that is still being built.
pub(super) fn set_vtable_entry(class: Class, index: u32, method: ArtMethod) {
    class.vtable_slots()[index as usize].set(method.addr());
}
