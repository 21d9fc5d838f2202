//! Compiling methods on every core, and laying their code out.

use crate::{Error, Progress};
use burin_abi::addr::Addr;
use burin_abi::class::ClassStatus;
use burin_abi::layout::Space;
use burin_abi::member::{CODE_ALIGNMENT, CodeHeader, Trampoline};
use burin_compiler::{CompiledMethod, Options};
use burin_runtime::compilation::LinkedWorld;
use burin_runtime::mirror::ACC_DONT_COMPILE;
use burin_runtime::{ArtMethod, Class, Runtime, linker, memory};
use rayon::prelude::*;
use std::collections::HashMap;
use std::mem::offset_of;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Compiles the methods of `classes`. A static initialiser runs once, so its code would not earn its room.
pub(crate) fn compile(classes: &[Class], options: &Options, progress: &dyn Progress) -> Result<(), Error> {
    let verified = classes.iter().filter(|class| class.status() >= ClassStatus::Verified);
    let methods = verified.flat_map(|class| class.methods());
    let methods: Vec<ArtMethod> = methods
        .filter(|method| method.has_code() && !method.is_class_initializer() && !method.has_flag(ACC_DONT_COMPILE))
        .collect();
    let done = AtomicUsize::new(0);
    let compile_one = |&method: &ArtMethod| {
        progress.step("compiling", done.fetch_add(1, Ordering::Relaxed), methods.len());
        match burin_compiler::compile(&LinkedWorld, method.addr(), options) {
            Ok(compiled) => Some(Ok((method, compiled))),
            Err(burin_compiler::Error::TooLarge) => None,
            Err(error) => Some(Err(Error::internal(format_args!("cannot compile {method}: {error}")))),
        }
    };
    let compiled: Vec<(ArtMethod, CompiledMethod)> =
        methods.par_iter().filter_map(compile_one).collect::<Result<_, _>>()?;
    install(&compiled)
}

/// Places each method's code, then points the direct calls at their callees.
fn install(compiled: &[(ArtMethod, CompiledMethod)]) -> Result<(), Error> {
    // Code gets its method in x0, so methods that compile alike, as getters and bridges do, share one copy.
    let (mut copies, mut infos) = (HashMap::new(), HashMap::new());
    for (method, body) in compiled {
        let calls: Vec<Addr> = body.direct_calls.iter().map(|call| call.method).collect();
        let start = cached(&mut copies, (&body.code, &body.code_info, calls), || {
            let info =
                cached(&mut infos, &body.code_info, || Ok(Runtime::current().spaces.constant(&body.code_info, 1)?))?;
            place(body, info)
        })?;
        method.layout().compiled_code.set(start);
        linker::link_code(*method);
    }
    for (method, body) in compiled {
        let start = method.layout().compiled_code.get();
        for call in &body.direct_calls {
            let callee = ArtMethod::new(call.method).compiled_code();
            let target = callee.map_or(Trampoline::EntryPoint.addr(), |code| code.start);
            memory::store(start.offset(call.offset), call.instruction(start, target));
        }
    }
    Ok(())
}

fn cached<K: Eq + std::hash::Hash>(
    map: &mut HashMap<K, Addr>,
    key: K,
    make: impl FnOnce() -> Result<Addr, Error>,
) -> Result<Addr, Error> {
    use std::collections::hash_map::Entry;
    match map.entry(key) {
        Entry::Occupied(entry) => Ok(*entry.get()),
        Entry::Vacant(entry) => Ok(*entry.insert(make()?)),
    }
}

/// Writes a header and the code, and returns where the code starts.
fn place(body: &CompiledMethod, info: Addr) -> Result<Addr, Error> {
    let (spaces, header_len) = (&Runtime::current().spaces, size_of::<CodeHeader>() as u32);
    let code: Vec<u8> = body.code.iter().flat_map(|instruction| instruction.to_le_bytes()).collect();
    spaces.allocate(Space::Code, header_len, 4)?;
    let start = spaces.allocate(Space::Code, code.len() as u32, CODE_ALIGNMENT)?;
    let header = |offset: usize| Addr(start.0 - header_len + offset as u32);
    memory::store(header(offset_of!(CodeHeader, code_info)), info);
    memory::store(header(offset_of!(CodeHeader, code_info_len)), body.code_info.len() as u32);
    memory::store(header(offset_of!(CodeHeader, code_len)), code.len() as u32);
    memory::write(start, &code);
    Ok(start)
}
