//! Why a method was refused.

use alloc::string::String;
use core::fmt;

/// A method that must not run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VerifyError {
    /// The method, as in `void Foo.bar(int)`.
    pub method: String,
    /// The instruction's dex pc.
    pub pc: u32,
    /// The instruction's name.
    pub mnemonic: &'static str,
    /// What is wrong with it.
    pub cause: Cause,
}

/// What is wrong with an instruction.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    /// It breaks this rule.
    Rule(&'static str),
    /// It names a register that the method does not have.
    NoSuchRegister(u32),
    /// A register holds the wrong type.
    WrongType {
        /// The register.
        register: u32,
        /// What it holds.
        found: String,
        /// What the instruction needs.
        expected: String,
    },
    /// An object is passed off as an instance of this class, which cannot be loaded. A JVM throws
    /// `NoClassDefFoundError` for this, not `VerifyError`.
    AbsentClass(String),
    /// The method needs more work than its size allows.
    TooComplex,
}

/// Fails with `rule` unless `condition` holds.
pub(super) fn require(condition: bool, rule: &'static str) -> Result<(), Cause> {
    if condition { Ok(()) } else { Err(Cause::Rule(rule)) }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rule(rule) => f.write_str(rule),
            Self::NoSuchRegister(register) => write!(f, "the method has no register v{register}"),
            Self::WrongType { register, found, expected } => write!(f, "v{register} holds {found}, not {expected}"),
            Self::AbsentClass(class) => write!(f, "an object is used as {class}, which cannot be loaded"),
            Self::TooComplex => f.write_str("the method is too complex to verify"),
        }
    }
}

impl fmt::Display for VerifyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: pc {:#06x} ({}): {}", self.method, self.pc, self.mnemonic, self.cause)
    }
}

impl core::error::Error for VerifyError {}
