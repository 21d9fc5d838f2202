//! Who may use what, by the rules of JVMS 5.4.4. The library is trusted, and may use anything.

use super::{LinkError, find_loaded_class};
use crate::base::names;
use crate::objects::{Class, class_flags};
use burin_dex::access::{ACC_PRIVATE, ACC_PROTECTED, ACC_PUBLIC};
use burin_dex::{EncodedValue, lambda_host};
use core::fmt::Display;

/// The class whose rights `class` has.
pub fn principal(class: Class) -> Class {
    let host = || find_loaded_class(class.loader(), &lambda_host(class.descriptor())?);
    class.has_flag(class_flags::LAMBDA).then(host).flatten().unwrap_or(class)
}

/// The descriptor of the class that `class` says is the host of its nest.
pub fn nest_host_name(class: Class) -> &'static [u8] {
    let class = principal(class);
    let claimed = || {
        let dex = class.dex_cache()?.dex();
        let annotation =
            class.class_def()?.annotations().class().find_by_type(&dex, b"Ldalvik/annotation/NestHost;")?;
        let EncodedValue::Type(host) = annotation.value.elements().next()?.1 else { return None };
        Some(dex.type_descriptor(host))
    };
    claimed().unwrap_or(class.descriptor())
}

/// The host of the nest of `class`, if that has been loaded.
fn nest_host(class: Class) -> Option<Class> {
    let class = principal(class);
    Class::at(class.layout().nest_host.acquire()).or_else(|| {
        find_loaded_class(class.loader(), nest_host_name(class))
            .inspect(|host| class.layout().nest_host.publish(host.addr()))
    })
}

/// Whether the two may use each other's private members.
pub fn are_nest_mates(a: Class, b: Class) -> bool {
    a.is_in_package_of(b)
        && nest_host(a).zip(nest_host(b)).map_or_else(|| nest_host_name(a) == nest_host_name(b), |(a, b)| a == b)
}

/// Whether `class` may extend or implement `parent`, which it may unless that is sealed against it.
pub(super) fn permits(parent: Class, class: Class) -> bool {
    let is_listed = || {
        let (dex, annotations) = (parent.dex_cache()?.dex(), parent.class_def()?.annotations().class());
        let sealed = annotations.find_by_type(&dex, b"Ldalvik/annotation/PermittedSubclasses;")?;
        let EncodedValue::Array(mut permitted) = sealed.value.elements().next()?.1 else { return None };
        Some(
            permitted
                .any(|value| matches!(value, EncodedValue::Type(ty) if dex.type_descriptor(ty) == class.descriptor())),
        )
    };
    class.loader().is_boot() || is_listed().is_none_or(|is_listed| is_listed && parent.loader() == class.loader())
}

/// Fails unless code in `user` may name `class`.
#[inline]
pub fn check_class(user: Class, class: Class) -> Result<(), LinkError> {
    if class.is_public() || class.is_in_package_of(user) || user.is_privileged() {
        return Ok(());
    }
    Err(LinkError::new(names::ILLEGAL_ACCESS_ERROR, format_args!("failed to access class {class} from class {user}")))
}

/// Fails unless code in `user` may use `member`, which `owner` declares with these flags.
#[inline]
pub fn check_member(user: Class, owner: Class, flags: u32, member: impl Display) -> Result<(), LinkError> {
    let is_allowed = flags & ACC_PUBLIC != 0
        || user == owner
        || user.is_privileged()
        || match flags & ACC_PRIVATE {
            0 => owner.is_in_package_of(user) || flags & ACC_PROTECTED != 0 && principal(user).is_subclass_of(owner),
            _ => are_nest_mates(user, owner),
        };
    if is_allowed {
        return Ok(());
    }
    Err(LinkError::new(names::ILLEGAL_ACCESS_ERROR, format_args!("class {user} tried to access {member}")))
}
