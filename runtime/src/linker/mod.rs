//! Layer 4: the class linker. It runs offline for most classes, and on the board for whatever the image left as DEX.
//!
//! | Step | ART's name | File |
//! |---|---|---|
//! | Find a class by name, through its loader | `FindClass` | `find` |
//! | Get a definition that the image lacks | | `class_file`, `jdk_disk` |
//! | Make one from its definition | `DefineClass`, `LoadClass` | `define`, `array`, `proxy` |
//! | Place its fields | `LinkFields` | `fields` |
//! | Build its vtable and interface list | `LinkMethods` | `vtable` |
//! | Give each method an entry point | `LinkCode`, `FixupStaticTrampolines` | `code` |
//! | Verify and initialise it | `EnsureInitialized` | `verify`, `initialize` |
//! | Turn an index into a class, field or method | `Resolve…` | `resolve`, `members`, `access` |
//! | Pick the method that a receiver runs | IMT | `dispatch` |
//! | Make loaders agree on a name | `ValidateSuperClassDescriptors` | `constraints` |
//! | Keep compiled code right as classes arrive | CHA | [`assumptions`] |
//! | Name what `--shrink` left out | | [`dropped`] |

mod absence;
pub mod access;
mod array;
pub mod assumptions;
mod bootstrap;
mod class_file;
mod code;
mod constraints;
mod define;
mod dispatch;
pub mod dropped;
mod fields;
mod find;
mod initialize;
mod jdk_disk;
mod members;
pub mod missing_modules;
mod proxy;
mod resolve;
pub mod store_fences;
mod verify;
mod vtable;

pub use crate::objects::Dispatch;
pub use array::array_class;
pub use bootstrap::bootstrap;
pub use burin_compiler::environment::{FieldUse, InvokeKind};
pub use class_file::link_dexer;
pub(crate) use class_file::open_class_file;
pub use code::link_code;
pub(crate) use code::{apply_options, image_code, is_trusted, own_entry_point, publish_entry_point, ready_entry_point};
pub(crate) use constraints::{forget_dead_loaders, linker_lock};
pub(crate) use define::{define_adapter, define_hidden_class};
pub use define::{define_class, define_new_class, record_new_class};
pub use dispatch::select_interface_method;
pub(crate) use dispatch::{enter_in_imt, fill_imt, imt_entries};
pub use find::{find_class, find_loaded_class, try_find_class};
pub use initialize::ensure_initialized;
pub(crate) use initialize::publish_initialized;
pub use members::{find_field, find_method};
pub use proxy::proxy_class;
pub(crate) use resolve::invoke_kind;
pub use resolve::{
    known_field, known_invoke, known_type, lookup_field, lookup_method, lookup_type, resolve_field, resolve_invoke,
    resolve_literal, resolve_string, resolve_type,
};
pub use verify::ensure_verified;
pub(crate) use verify::{verify_against, verify_definition};

use crate::base::Thrown;
use crate::execute::exception::throw;
use crate::threads::Thread;
use alloc::string::{String, ToString};

/// Gives the linker the state of a new runtime.
pub(crate) fn start() {
    constraints::start();
    missing_modules::start();
}

/// A linkage error that has not been thrown, so that the compiler can ask the same questions with no thread.
#[derive(Debug)]
pub struct LinkError {
    class: &'static str,
    message: String,
}

impl LinkError {
    #[cold]
    fn new(class: &'static str, message: impl core::fmt::Display) -> Self {
        Self { class, message: message.to_string() }
    }

    /// Throws it.
    pub fn throw(self, thread: &mut Thread) -> Thrown {
        throw(thread, self.class, self.message)
    }
}

/// `Lcom/Foo;` as `com/Foo`, the way that linkage errors name a class.
fn internal_name(descriptor: &[u8]) -> burin_dex::Mutf8<'_> {
    burin_dex::Mutf8::new(descriptor.strip_prefix(b"L").and_then(|name| name.strip_suffix(b";")).unwrap_or(descriptor))
}

/// The characters of what `Class.getName` returns for a class or an array: `Lcom/Foo;` as `com.Foo`.
pub(crate) fn binary_name(descriptor: &[u8]) -> impl Iterator<Item = u16> + Clone {
    internal_name(descriptor).utf16().map(|unit| if unit == b'/'.into() { b'.'.into() } else { unit })
}
