//! `burin.vm.Jni`: loading a native library.

use super::binding::natives;
use super::reflect::loader_of;
use crate::{Handle, Result, Thread, jni};
use alloc::string::String;

natives! {
    "burin/vm/Jni" {
        Live "open" => open,
    }
}

fn open(thread: &mut Thread, loader: Option<Handle>, path: String, file: Handle) -> Result<()> {
    let loader = loader_of(thread, loader)?;
    thread.require_room(file.get(thread).bytes().len())?;
    let file = file.get(thread).bytes().to_vec();
    jni::load(thread, loader, &path, &file)
}
