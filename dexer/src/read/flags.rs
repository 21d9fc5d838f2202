//! The combinations of access flags that a JVM refuses (JVMS 4.1, 4.5 and 4.6). Old class files are held to less.

use burin_dex::Mutf8;
use burin_dex::access::{
    ACC_ABSTRACT, ACC_ANNOTATION, ACC_BRIDGE, ACC_ENUM, ACC_FINAL, ACC_INTERFACE, ACC_NATIVE, ACC_PRIVATE,
    ACC_PROTECTED, ACC_PUBLIC, ACC_STATIC, ACC_SYNCHRONIZED, ACC_TRANSIENT, ACC_VOLATILE,
};

use super::file::{File, utf8};
use super::{JAVA_5, JAVA_6, JAVA_7, JAVA_8};
use crate::error::{Result, bail};

const ACC_SUPER: u32 = 0x20;

#[derive(Clone, Copy)]
struct Flags(u32);

impl Flags {
    fn any(self, flags: u32) -> bool {
        self.0 & flags != 0
    }

    fn all(self, flags: u32) -> bool {
        self.0 & flags == flags
    }

    fn has_one_access_at_most(self) -> bool {
        (self.0 & (ACC_PUBLIC | ACC_PRIVATE | ACC_PROTECTED)).count_ones() <= 1
    }
}

pub fn check_flags(file: &File<'_>) -> Result<()> {
    let is_interface = file.flags & ACC_INTERFACE != 0;
    if !suits_class(Flags(file.flags), file.major) {
        bail!("damaged class file (the class has the flags {:#x})", file.flags);
    }
    if let Some(field) = file.fields.iter().find(|field| !suits_field(Flags(field.flags), is_interface)) {
        let name = Mutf8::new(utf8(&file.items, field.name)?);
        bail!("damaged class file (the field {name} has the flags {:#x})", field.flags);
    }
    for method in &file.methods {
        let name = utf8(&file.items, method.name)?;
        if !suits_method(Flags(method.flags), name, is_interface, file.major) {
            bail!("damaged class file (the method {} has the flags {:#x})", Mutf8::new(name), method.flags);
        }
    }
    Ok(())
}

fn suits_class(flags: Flags, version: u16) -> bool {
    if flags.any(ACC_INTERFACE) {
        let is_abstract = flags.any(ACC_ABSTRACT) || version < JAVA_6;
        is_abstract && !flags.any(ACC_FINAL) && (version < JAVA_5 || !flags.any(ACC_SUPER | ACC_ENUM))
    } else {
        !flags.all(ACC_ABSTRACT | ACC_FINAL) && (version < JAVA_5 || !flags.any(ACC_ANNOTATION))
    }
}

fn suits_field(flags: Flags, is_in_interface: bool) -> bool {
    let is_constant = flags.all(ACC_PUBLIC | ACC_STATIC | ACC_FINAL) && !flags.any(ACC_TRANSIENT);
    flags.has_one_access_at_most() && !flags.all(ACC_FINAL | ACC_VOLATILE) && (is_constant || !is_in_interface)
}

fn suits_method(flags: Flags, name: &[u8], is_in_interface: bool, version: u16) -> bool {
    let with_code = ACC_FINAL | ACC_NATIVE | ACC_PRIVATE | ACC_STATIC;
    let with_code = if version < JAVA_5 { with_code } else { with_code | ACC_SYNCHRONIZED };
    let is_consistent = flags.has_one_access_at_most() && !(flags.any(ACC_ABSTRACT) && flags.any(with_code));
    match name {
        b"<clinit>" => flags.any(ACC_STATIC) || version < JAVA_7,
        b"<init>" => {
            let is_bridge = flags.any(ACC_BRIDGE) && version >= JAVA_5;
            is_consistent
                && !is_bridge
                && !flags.any(ACC_STATIC | ACC_FINAL | ACC_SYNCHRONIZED | ACC_NATIVE | ACC_ABSTRACT)
        }
        _ if !is_in_interface => is_consistent,
        _ if version < JAVA_8 => is_consistent && flags.all(ACC_PUBLIC | ACC_ABSTRACT),
        _ => {
            is_consistent
                && flags.any(ACC_PUBLIC | ACC_PRIVATE)
                && !flags.any(ACC_FINAL | ACC_SYNCHRONIZED | ACC_NATIVE)
        }
    }
}
