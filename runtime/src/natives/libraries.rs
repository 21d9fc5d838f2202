//! `burin.vm.Jni`: loading a native library.

use super::binding::natives;
use super::reflect::loader_of;
use crate::base::Result;
use crate::heap::budget;
use crate::jni;
use crate::threads::{Handle, Thread};
use alloc::string::String;

natives! {
    "burin/vm/Jni" {
        Live "open" => open,
    }
}

fn open(thread: &mut Thread, loader: Option<Handle>, path: String, file: Handle) -> Result<()> {
    let loader = loader_of(thread, loader)?;
    let len = file.get(thread).byte_length();
    let _room = budget::reserve(thread, len)?;
    let file = file.get(thread).to_bytes();
    jni::load(thread, loader, &path, &file)
}
