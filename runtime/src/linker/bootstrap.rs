//! The start of a boot image: everything that has a fixed address, and the first classes.

use super::{array, find_class};
use crate::base::{Result, Thrown, names};
use crate::execute::exception::throw;
use crate::objects::well_known::{self, Missing, ROOTS, Roots, roots};
use crate::objects::{ArtMethod, Delegation, Kind, LinearAlloc, Loader, memory, spaces};
use crate::threads::Thread;
use burin_abi::class::IMT_SIZE;
use burin_abi::member::{MethodLayout, RuntimeMethod, Trampoline};
use burin_dex::DexFile;
use burin_platform::OutOfMemory;
use core::sync::atomic::AtomicU64;

fn lay_foundations(library: &[DexFile<'_>]) -> Result<(), OutOfMemory> {
    let shared = LinearAlloc::RUNTIME;
    for trampoline in Trampoline::ALL {
        assert_eq!(spaces().allocate_code(8, 4)?, trampoline.addr(), "the code space is empty");
        // SAFETY: the room has just been allocated.
        unsafe { memory::write(trampoline.addr(), trampoline.code().map(u32::to_le_bytes).as_flattened()) };
    }
    shared.metadata::<MethodLayout>(RuntimeMethod::ALL.len() as u32)?;
    assert_eq!(shared.metadata::<Roots>(1)?, ROOTS, "the metadata space is empty");
    ArtMethod::RESOLUTION.layout().entry_point.set(Trampoline::Resolution.addr());
    ArtMethod::new(RuntimeMethod::ImtConflict.addr()).layout().entry_point.set(Trampoline::ImtConflict.addr());
    roots().empty_imt.set(shared.metadata::<AtomicU64>(IMT_SIZE as u32)?);
    roots().no_conflicts.set(shared.metadata::<AtomicU64>(1)?);

    let boot = Loader::create(Delegation::ParentFirst(None))?;
    roots().boot_loader.set(boot.addr());
    roots().application_loader.set(Loader::create(Delegation::ParentFirst(Some(boot)))?.addr());
    boot.layout().classes.reserve(boot.linear_alloc(), library.iter().map(DexFile::class_def_count).sum())?;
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
    match well_known::resolve_all(|descriptor| find_class(thread, Loader::boot(), descriptor).map_err(Failure::Thrown))
    {
        Ok(()) => Ok(()),
        Err(Failure::Thrown(thrown)) => Err(thrown),
        Err(Failure::Missing(Missing { class, member })) => {
            Err(throw(thread, names::LINKAGE_ERROR, format_args!("the class library has no {class}.{member}")))
        }
    }
}

/// Why the well-known classes could not be looked up.
enum Failure {
    Thrown(Thrown),
    Missing(Missing),
}

impl From<Missing> for Failure {
    fn from(missing: Missing) -> Self {
        Self::Missing(missing)
    }
}
