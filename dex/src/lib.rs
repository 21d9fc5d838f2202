//! The DEX reader, instruction table and verifier.
//!
//! A [`DexFile`] is a view of bytes that stay where they are, so opening one at boot costs nothing. Trust comes in
//! steps: `parse` checks the header, `validate` checks the structure, and the verifier checks each method's types.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

pub mod access;
mod annotation;
mod bytes;
mod class;
mod code;
mod debug_info;
mod decoded;
mod disassemble;
mod error;
mod file;
mod header;
mod ids;
mod instruction;
mod marks;
mod mutf8;
mod opcode;
pub mod pattern;
mod payload;
pub mod pretty;
mod validate;
mod value;
pub mod verifier;

pub use annotation::{Annotation, AnnotationSet, AnnotationsDirectory, ParameterAnnotations, Visibility};
pub use class::{ClassData, ClassDef, EncodedField, EncodedMethod, Fields, Methods};
pub use code::{CodeItem, Handler, Handlers, TryItem};
pub use debug_info::{DebugInfo, Local, Position};
pub use decoded::{Args, Decoded};
pub use disassemble::Disassembly;
pub use error::DexError;
pub use file::DexFile;
pub use ids::{
    CallSiteIdx, ClassDefIdx, FieldId, FieldIdx, MethodHandle, MethodHandleIdx, MethodHandleKind, MethodId, MethodIdx,
    ProtoId, ProtoIdx, StringIdx, TypeIdx, TypeList,
};
pub use instruction::{CodeUnits, Instruction, Instructions};
pub use marks::{NOT_A_LAMBDA, REWRITTEN_FINAL, lambda_host};
pub use mutf8::{Mutf8, Utf16Units};
pub use opcode::{Format, IndexKind, Opcode};
pub use payload::{ArrayPayload, SwitchPayload};
pub use value::{EncodedAnnotation, EncodedArray, EncodedValue};

/// A string that the dexer puts in every file, as d8 does one that starts with `~~D8`.
pub const BURIN_MARKER: &[u8] = b"~~burin{}";
