//! The start of a boot image: everything that has a fixed address, and the first classes.

use super::{array, find_class};
use crate::mirror::{Delegation, Kind};
use crate::platform::OutOfMemory;
use crate::well_known::{self, ROOTS, Roots, roots};
use crate::{ArtMethod, Loader, Result, Runtime, Thread, memory};
use burin_abi::class::IMT_SIZE;
use burin_abi::layout::Space;
use burin_abi::member::{MethodLayout, RuntimeMethod, Trampoline};
use burin_dex::DexFile;
use core::sync::atomic::AtomicU64;

fn lay_foundations(library: &[DexFile<'_>]) -> Result<(), OutOfMemory> {
    let spaces = &Runtime::current().spaces;
    for trampoline in Trampoline::ALL {
        assert_eq!(spaces.allocate(Space::Code, 8, 4)?, trampoline.addr(), "the code space is empty");
        memory::write(trampoline.addr(), trampoline.code().map(u32::to_le_bytes).as_flattened());
    }
    spaces.metadata::<MethodLayout>(RuntimeMethod::ALL.len() as u32)?;
    assert_eq!(spaces.metadata::<Roots>(1)?, ROOTS, "the metadata space is empty");
    ArtMethod::RESOLUTION.layout().entry_point.set(Trampoline::Resolution.addr());
    ArtMethod::new(RuntimeMethod::ImtConflict.addr()).layout().entry_point.set(Trampoline::ImtConflict.addr());
    roots().empty_imt.set(spaces.metadata::<AtomicU64>(IMT_SIZE as u32)?);
    roots().no_conflicts.set(spaces.metadata::<AtomicU64>(1)?);

    let boot = Loader::create(Delegation::ParentFirst(None))?;
    roots().boot_loader.set(boot.addr());
    roots().application_loader.set(Loader::create(Delegation::ParentFirst(Some(boot)))?.addr());
    boot.layout().classes.reserve(library.iter().map(DexFile::class_def_count).sum())?;
    library.iter().try_for_each(|&dex| boot.add_dex(dex).map(drop))
}

/// Fills empty spaces with the boot loader over `library`, which has been validated, and the well-known classes.
pub fn bootstrap(thread: &mut Thread, library: &[DexFile<'_>]) -> Result<()> {
    thread.or_throw(lay_foundations(library))?;
    // `Class` needs its supertypes first, and they are instances of it: so they get their header afterwards.
    let class_class = find_class(thread, Loader::boot(), b"Ljava/lang/Class;")?;
    roots().class_class.set(class_class.addr());
    Loader::boot().classes().for_each(|class| class.layout().object.class.set(class_class.addr()));
    for (kind, slot) in Kind::PRIMITIVES.into_iter().zip(&roots().primitives) {
        slot.set(thread.or_throw(array::primitive_class(kind))?.addr());
    }
    well_known::resolve_all(thread)
}
