//! How the verifier asks about classes. It reads their definitions, so verifying never links or initialises one.

use alloc::collections::BTreeMap;

use crate::{ClassDef, ClassDefIdx, DexFile};

/// Finds classes as the loader of the code being verified would. A closure will do.
pub trait ClassPath<'a> {
    /// The definition of the class with this descriptor, such as `Ljava/util/List;`. Arrays are never asked for.
    fn find_class(&mut self, descriptor: &[u8]) -> Option<ClassDef<'a>>;
}

impl<'a, F: FnMut(&[u8]) -> Option<ClassDef<'a>>> ClassPath<'a> for F {
    fn find_class(&mut self, descriptor: &[u8]) -> Option<ClassDef<'a>> {
        self(descriptor)
    }
}

/// The classes of some DEX files. The first definition of a name wins.
#[derive(Clone, Debug, Default)]
pub struct DexClassPath<'a>(BTreeMap<&'a [u8], (DexFile<'a>, ClassDefIdx)>);

impl<'a> DexClassPath<'a> {
    /// Indexes the classes of `files`.
    pub fn new(files: impl IntoIterator<Item = DexFile<'a>>) -> Self {
        let mut classes = BTreeMap::new();
        for dex in files {
            for class in dex.class_defs() {
                classes.entry(class.descriptor()).or_insert((dex, class.idx));
            }
        }
        Self(classes)
    }
}

impl<'a> ClassPath<'a> for DexClassPath<'a> {
    fn find_class(&mut self, descriptor: &[u8]) -> Option<ClassDef<'a>> {
        self.0.get(descriptor).map(|(dex, idx)| dex.class_def(*idx))
    }
}
