//! Layer 5: the steps that only the image builder takes.

pub mod footprint;
mod initialize;
pub mod transplant;

pub use initialize::initialize_if_harmless;

use crate::base::Result;
use crate::execute::call;
use crate::heap;
use crate::linker::{self, find_loaded_class};
use crate::objects::{ArtMethod, Class, DexCache, well_known};
use crate::threads::Thread;
use alloc::string::String;
use burin_abi::addr::Addr;
use burin_abi::class::ClassStatus;
use burin_dex::verifier::VerifyError;
use burin_dex::{FieldIdx, MethodIdx, Opcode, StringIdx, TypeIdx};
use burin_platform::OutOfMemory;

/// Runs `body`, and turns what it throws, or a refusal to run something offline, into text.
pub fn attempt<T>(thread: &mut Thread, body: impl FnOnce(&mut Thread) -> Result<T>) -> Result<T, String> {
    thread.handle_scope(|thread| {
        body(thread).map_err(|thrown| thread.take_refusal().unwrap_or_else(|| thread.describe(thrown)))
    })
}

/// Runs the library's own offline start-up.
pub fn prepare_library(thread: &mut Thread) -> Result<()> {
    call::exactly(thread, well_known::boot_prepare(), &[]).map(drop)
}

/// Verifies a class of the library, which the board would take on trust. What `--shrink` leaves of the library was
/// verified whole, and lacks classes that the verifier would ask for.
pub fn verify_library_class(class: Class) -> Result<(), VerifyError> {
    if !crate::linker::dropped::is_shrunk() {
        linker::verify_definition(class)?;
    }
    class.layout().status.replace(ClassStatus::Linked as u32, ClassStatus::Verified as u32);
    Ok(())
}

/// Fills every slot of `cache` for a type, field or method whose class is loaded.
pub fn fill_dex_cache(thread: &mut Thread, cache: DexCache) -> Result<()> {
    let dex = cache.dex();
    for idx in (0..dex.type_count()).map(TypeIdx) {
        let descriptor = dex.type_descriptor(idx);
        let element = &descriptor[descriptor.iter().take_while(|&&letter| letter == b'[').count()..];
        if find_loaded_class(cache.loader(), element).is_some() {
            linker::lookup_type(thread, cache, idx)?;
        }
    }
    for idx in (0..dex.field_count()).map(FieldIdx).filter(|&idx| cache.resolved_field(idx).is_none()) {
        cache.resolved_type(dex.field_id(idx).class).and_then(|class| cache.link_field(class, idx).ok());
    }
    for idx in (0..dex.method_count()).map(MethodIdx).filter(|&idx| cache.resolved_method(idx).is_none()) {
        cache.resolved_type(dex.method_id(idx).class).and_then(|class| cache.link_method(class, idx).ok());
    }
    Ok(())
}

/// Interns the string literals in the code of `classes`, unless one of `caches` could tell by calling `String.intern`.
pub fn resolve_literals(thread: &mut Thread, caches: &[DexCache], classes: &[Class]) -> Result<()> {
    let is_intern = |method: ArtMethod| method.class() == well_known::string() && method.name() == b"intern";
    let mut methods = caches
        .iter()
        .flat_map(|cache| (0..cache.dex().method_count()).map(|idx| cache.resolved_method(MethodIdx(idx))));
    if methods.any(|method| method.is_some_and(is_intern)) {
        return Ok(());
    }
    for method in classes.iter().flat_map(|class| class.methods()).filter(|method| !method.is_class_initializer()) {
        for instruction in method.code_item().into_iter().flat_map(|code| code.instructions()) {
            if matches!(instruction.opcode(), Opcode::ConstString | Opcode::ConstStringJumbo) {
                linker::resolve_string(thread, method.dex_cache(), StringIdx(instruction.decode().index))?;
            }
        }
    }
    Ok(())
}

/// Fills the interface method tables of `class`, which would otherwise be done call by call on the board.
pub fn fill_imt(class: Class) -> Result<(), OutOfMemory> {
    if class.is_instantiable() { linker::fill_imt(class) } else { Ok(()) }
}

/// Makes every live object immortal. Afterwards the spaces hold the whole state of the program, and every address
/// in them is final.
pub fn seal(thread: &mut Thread) -> Result<(), OutOfMemory> {
    thread.data().layout.peer.set(Addr::NULL);
    heap::seal(thread)
}
