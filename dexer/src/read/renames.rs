//! Rewrites the names of patch classes to those of their targets while libcore is read.

use alloc::boxed::Box;
use alloc::vec::Vec;

use crate::collections::FxHashMap;
use crate::model::{Text, Type};

/// Maps each patch class's internal name to its target.
#[derive(Default)]
pub struct Renames {
    targets: FxHashMap<Box<[u8]>, Type>,
}

impl Renames {
    pub fn add(&mut self, patch: &Type, target: Type) {
        self.targets.insert(patch.internal_name().into(), target);
    }

    /// Renames the classes in a descriptor or a generic signature.
    pub fn signature(&self, signature: Text) -> Text {
        if self.targets.is_empty() {
            return signature;
        }
        let mut renamed = Vec::new();
        let mut rest = signature.bytes();
        while let [first, tail @ ..] = rest {
            renamed.push(*first);
            rest = tail;
            if *first == b'L'
                && let Some(end) = rest.iter().position(|byte| matches!(byte, b';' | b'<' | b'.'))
                && let Some(target) = self.targets.get(&rest[..end])
            {
                renamed.extend_from_slice(target.internal_name());
                rest = &rest[end..];
            }
        }
        Text::new(&renamed)
    }

    /// javac numbers lambda bodies from zero in each class, so a patch's would clash with its target's. They take the
    /// patch's name as a suffix. `owner` is an internal name, not yet renamed.
    pub fn method_name(&self, owner: &[u8], name: Text) -> Text {
        if name.bytes().starts_with(b"lambda$") && self.targets.contains_key(owner) {
            let short_name = owner.rsplit(|&byte| byte == b'/').next().unwrap_or_default();
            return Text::join(&[name.bytes(), b"$", short_name]);
        }
        name
    }
}
