//! The bytecode verifier. It proves that a method never uses a value as a type it does not have, so that the
//! interpreter, the compiler and a precise collector need no checks of their own.
//!
//! DEX has no stack maps, so types are inferred, as in ART. `layout` checks each instruction alone and finds the
//! blocks. `flow` then runs the method on types in place of values, by the rules in `rules` and `calls`, merging
//! where paths meet until nothing changes. `docs/dex.md` lists what is left to the linker.

mod calls;
mod class_path;
mod error;
mod flow;
mod frame;
mod hierarchy;
mod layout;
mod machine;
mod reg_type;
mod rules;

use alloc::string::ToString;

pub use class_path::{ClassPath, DexClassPath};
pub use error::{Cause, VerifyError};

use crate::{ClassDef, DexFile, EncodedMethod};
use hierarchy::Hierarchy;

/// Verifies the methods of one DEX file. It remembers what it learns about classes, so keep it for the whole file.
pub struct Verifier<'a, 'p> {
    dex: DexFile<'a>,
    hierarchy: Hierarchy<'a, 'p>,
    steps: u64,
}

impl<'a, 'p> Verifier<'a, 'p> {
    /// A verifier for `dex`, whose names mean the classes in `class_path`. All of the files must have been validated.
    pub fn new(dex: DexFile<'a>, class_path: &'p mut dyn ClassPath<'a>) -> Self {
        Self { dex, hierarchy: Hierarchy::new(dex, class_path), steps: 0 }
    }

    /// Verifies every method of a class, and stops at the first that fails.
    pub fn verify_class(&mut self, class: &ClassDef<'_>) -> Result<(), VerifyError> {
        class.class_data().methods().try_for_each(|method| self.verify_method(method))
    }

    /// Verifies a method. One without code passes.
    pub fn verify_method(&mut self, method: EncodedMethod) -> Result<(), VerifyError> {
        if method.code_offset == 0 {
            return Ok(());
        }
        let code = self.dex.code_item(method.code_offset);
        let mut budget = Budget::for_code(code.units.len());
        let result = layout::check(&self.dex, &code, &mut budget)
            .and_then(|layout| flow::check(self.dex, &mut self.hierarchy, method, code, &layout, &mut budget));
        self.steps += budget.spent;
        result.map_err(|(pc, cause)| VerifyError {
            method: self.dex.pretty_method(method.idx).to_string(),
            pc,
            mnemonic: code.instruction(pc).opcode().mnemonic(),
            cause,
        })
    }

    /// The descriptors of the classes that could not be loaded. The proofs so far assume that they have no instances,
    /// so the runtime must not let these names resolve later.
    pub fn absent_classes(&self) -> impl Iterator<Item = &'a [u8]> {
        self.hierarchy.absent_classes()
    }

    /// The work done so far: instructions, edges and groups of registers visited.
    pub fn steps(&self) -> u64 {
        self.steps
    }
}

/// A failure and its pc.
type Located = (u32, Cause);

/// Bounds the work on a method. Inference can be made quadratic, by a loop that moves a type one register an iteration.
struct Budget {
    spent: u64,
    limit: u64,
}

impl Budget {
    fn for_code(units: u32) -> Self {
        Self { spent: 0, limit: 1_000_000 + 200 * u64::from(units) }
    }

    fn spend(&mut self, steps: usize) -> Result<(), Cause> {
        self.spent += steps as u64;
        if self.spent > self.limit { Err(Cause::TooComplex) } else { Ok(()) }
    }
}
