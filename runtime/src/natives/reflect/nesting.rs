//! How classes relate in the source: inner and enclosing classes, nests and sealed hierarchies.

use super::attributes::{Attribute, as_string, as_type};
use super::{new_array_from, new_class_array};
use crate::base::Result;
use crate::execute::new;
use crate::linker::{self, access};
use crate::natives::binding::natives;
use crate::objects::{Class, class_flags, well_known};
use crate::threads::{Handle, Thread};
use alloc::vec::Vec;
use burin_dex::{EncodedValue, Mutf8, StringIdx};

natives! {
    "java/lang/Class" {
        Pure "getDeclaringClass0" => declaring_class,
        Pure "getEnclosingMethod0" => enclosing_method,
        Pure "getSimpleBinaryName0" => simple_binary_name,
        Offline "getDeclaredClasses0" => declared_classes,
        Offline "getNestHost0" => nest_host,
        Offline "getNestMembers0" => nest_members,
        Offline "getPermittedSubclasses0" => permitted_subclasses,
    }
    "jdk/internal/reflect/Reflection" {
        Offline "areNestMates" => |t: &mut Thread, a: Class, b: Class| Ok(nest_host(t, a)? == nest_host(t, b)?),
    }
}

pub(super) const INNER_CLASS: &str = "Ldalvik/annotation/InnerClass;";
const MEMBER_CLASSES: &str = "Ldalvik/annotation/MemberClasses;";
const NEST_MEMBERS: &str = "Ldalvik/annotation/NestMembers;";

/// The name that a nested class has in the source.
fn simple_name(class: Class) -> Option<StringIdx> {
    as_string(&Attribute::of_class(class, INNER_CLASS)?.element("name")?)
}

fn simple_binary_name<'s>(thread: &mut Thread<'s>, this: Class) -> Result<Option<Handle<'s>>> {
    this.dex_cache()
        .zip(simple_name(this))
        .map(|(cache, name)| linker::resolve_literal(thread, cache, name))
        .transpose()
}

/// Whether the element `name` of an attribute of `holder` lists `class`.
fn lists(holder: Class, attribute: &str, name: &str, class: Class) -> bool {
    Attribute::of_class(holder, attribute).is_some_and(|list| {
        list.types(name).into_iter().any(|ty| list.cache.dex().type_descriptor(ty) == class.descriptor())
    })
}

/// The class that encloses `class` with no method between them, and whether `class` is a member of it. If not, it
/// was declared in an initialiser.
fn enclosing_class(thread: &mut Thread, class: Class) -> Result<Option<(Class, bool)>> {
    let Some(attribute) = Attribute::of_class(class, "Ldalvik/annotation/EnclosingClass;") else { return Ok(None) };
    let Some(ty) = attribute.element("value").as_ref().and_then(as_type) else { return Ok(None) };
    let outer = linker::lookup_type(thread, attribute.cache, ty)?;
    // Not every tool writes the list of members, but then the name tells.
    let is_member = simple_name(class).is_some_and(|name| {
        let (stem, name) = (&outer.descriptor()[..outer.descriptor().len() - 1], attribute.cache.dex().string(name));
        class.descriptor() == [stem, b"$", name.as_bytes(), b";"].concat()
            || lists(outer, MEMBER_CLASSES, "value", class)
    });
    Ok(Some((outer, is_member)))
}

fn declaring_class(thread: &mut Thread, this: Class) -> Result<Option<Class>> {
    Ok(enclosing_class(thread, this)?.and_then(|(outer, is_member)| is_member.then_some(outer)))
}

/// For a local or anonymous class: the enclosing class, then the name and descriptor of the method, if it is in one.
fn enclosing_method<'s>(thread: &mut Thread<'s>, this: Class) -> Result<Option<Handle<'s>>> {
    let attribute = Attribute::of_class(this, "Ldalvik/annotation/EnclosingMethod;");
    let parts = match attribute.and_then(|found| Some((found.cache, found.element("value")?))) {
        Some((cache, EncodedValue::Method(idx))) => {
            let (dex, id) = (cache.dex(), cache.dex().method_id(idx));
            let outer = linker::lookup_type(thread, cache, id.class)?;
            let descriptor = crate::objects::Signature { dex, proto: id.proto }.descriptor();
            let descriptor = new::string_utf16(thread, Mutf8::new(&descriptor).utf16())?;
            [
                Some(thread.handle(outer.object(thread))),
                Some(linker::resolve_literal(thread, cache, id.name)?),
                Some(descriptor),
            ]
        }
        _ => match enclosing_class(thread, this)? {
            Some((outer, false)) => [Some(thread.handle(outer.object(thread))), None, None],
            _ => return Ok(None),
        },
    };
    new_array_from(
        thread,
        well_known::object(),
        &parts,
        |thread, part| Ok(part.map(|it| thread.handle(it.get(thread)))),
    )
    .map(Some)
}

fn declared_classes<'s>(thread: &mut Thread<'s>, this: Class) -> Result<Handle<'s>> {
    let members = Attribute::of_class(this, MEMBER_CLASSES).map(|list| list.classes(thread, "value")).transpose()?;
    new_class_array(thread, &members.unwrap_or_default())
}

/// Loads a class that may be missing or broken, where that is no error.
pub(super) fn load_if_possible(thread: &mut Thread, user: Class, descriptor: &[u8]) -> Result<Option<Class>> {
    linker::try_find_class(thread, user.loader(), descriptor).or_else(|thrown| {
        if thread.was_refused() || thread.exception_is(&thrown, "Ljava/lang/VirtualMachineError;") {
            return Err(thrown);
        }
        thread.catch(thrown);
        Ok(None)
    })
}

/// The classes in an element of `list` that can be loaded.
fn loadable(thread: &mut Thread, user: Class, list: &Attribute, name: &str) -> Result<Vec<Class>> {
    let descriptors = list.types(name).into_iter().map(|ty| list.cache.dex().type_descriptor(ty));
    descriptors.filter_map(|descriptor| load_if_possible(thread, user, descriptor).transpose()).collect()
}

/// A class whose claimed host is missing, or does not claim it back, is its own host.
pub(super) fn nest_host(thread: &mut Thread, this: Class) -> Result<Class> {
    let class = access::principal(this);
    if class.has_flag(class_flags::HIDDEN) {
        return Ok(Class::at(class.layout().nest_host.acquire()).unwrap_or(class));
    }
    let name = access::nest_host_name(class);
    if name == class.descriptor() {
        return Ok(class);
    }
    let host = load_if_possible(thread, class, name)?;
    Ok(host
        .filter(|&host| host.is_in_package_of(class) && lists(host, NEST_MEMBERS, "classes", class))
        .unwrap_or(class))
}

fn nest_members<'s>(thread: &mut Thread<'s>, this: Class) -> Result<Handle<'s>> {
    let host = nest_host(thread, this)?;
    let mut members = alloc::vec![host];
    if let Some(list) = Attribute::of_class(host, NEST_MEMBERS).filter(|_| !host.is_hidden()) {
        for member in loadable(thread, host, &list, "classes")? {
            members.extend((nest_host(thread, member)? == host).then_some(member));
        }
    }
    new_class_array(thread, &members)
}

fn permitted_subclasses<'s>(thread: &mut Thread<'s>, this: Class) -> Result<Option<Handle<'s>>> {
    let Some(list) = Attribute::of_class(this, "Ldalvik/annotation/PermittedSubclasses;") else { return Ok(None) };
    let permitted = loadable(thread, this, &list, "value")?;
    new_class_array(thread, &permitted).map(Some)
}
