//! What native libraries may reach. C finds classes and members by strings, so whatever a library spells is kept.

use super::whole::{definitions, load};
use crate::Resource;
use burin_runtime::objects::{Class, Loader};
use burin_runtime::threads::Thread;
use rustc_hash::FxHashSet;

/// No name is longer, and the ends of longer strings are looked at all the same.
const LONGEST_NAME: usize = 256;

/// The class through which the runtime calls Java for a library.
const HELPER: &[u8] = b"Lburin/vm/Jni;";

/// Each class and member to keep, as `--keep` would name them.
pub fn kept(thread: &mut Thread, libraries: &[Resource]) -> Vec<(Class, Option<String>)> {
    if libraries.is_empty() {
        return Vec::new();
    }
    let strings: FxHashSet<&[u8]> = libraries.iter().flat_map(|library| strings(&library.bytes)).collect();
    let mut kept = Vec::from_iter(load(thread, Loader::boot(), HELPER).map(|class| (class, None)));
    for loader in [Loader::boot(), Loader::application()] {
        for descriptor in definitions(loader).map(|definition| definition.descriptor()) {
            // C can get at any of the program's classes through an instance, but the library's are too many.
            let is_named = strings.contains(&descriptor[1..descriptor.len() - 1]);
            let class = (is_named || !loader.is_boot()).then(|| load(thread, loader, descriptor)).flatten();
            for owner in class.into_iter().flat_map(|class| class.ancestry().chain(class.interfaces())) {
                let names = owner.methods().map(|it| it.name()).chain(owner.fields().map(|it| it.name()));
                let names = names.filter(|&name| strings.contains(name) && name != b"<init>");
                kept.extend(names.map(|name| (owner, Some(String::from_utf8_lossy(name).into()))));
            }
            // `ThrowNew` and `AllocObject` need no name but the class's.
            kept.extend(
                class.filter(|_| is_named || strings.contains(&b"<init>"[..])).map(|it| (it, Some("<init>".into()))),
            );
        }
    }
    kept.sort();
    kept.dedup();
    kept
}

/// Every C string in `file`. A linker stores a string that ends another only once, so each ending counts.
fn strings(file: &[u8]) -> impl Iterator<Item = &[u8]> {
    file.split(|&byte| byte == 0).flat_map(|run| {
        let text = run.iter().rev().take(LONGEST_NAME).take_while(|byte| **byte > b' ').count();
        (1..=text).map(move |length| &run[run.len() - length..])
    })
}
