//! The instructions that `java.lang.invoke` gives a meaning to. They are not supported, and say so.

use crate::exception::names;
use crate::mirror::Kind;
use crate::stack::Position;
use crate::{Handle, Result, Thread};
use burin_dex::{CallSiteIdx, IndexKind, ProtoIdx};

/// The kinds of the operands of the `invoke-polymorphic` or `invoke-custom` at `site`.
pub(crate) fn operand_kinds(site: Position) -> impl Iterator<Item = Kind> + Clone {
    let (dex, decoded) = (site.method.dex_cache().dex(), site.instruction().decode());
    let (receiver, proto) = match decoded.opcode.index_kind() {
        IndexKind::CallSite => (None, dex.call_site_proto(CallSiteIdx(decoded.index)).expect("the file was validated")),
        _ => (Some(Kind::Reference), ProtoIdx(decoded.proto)),
    };
    receiver.into_iter().chain(dex.shorty(proto)[1..].iter().map(|&letter| Kind::of(letter)))
}

/// Carries out the `invoke-polymorphic` or `invoke-custom` at `site`. The collector does not know of `words`.
pub(crate) fn invoke(thread: &mut Thread, site: Position, _words: &[u32]) -> Result<u64> {
    Err(thread.throw(names::UNSUPPORTED_OPERATION, site.instruction().opcode().mnemonic()))
}

/// The object for the `const-method-handle` or `const-method-type` at `site`.
pub(crate) fn constant(thread: &mut Thread, site: Position) -> Result<Handle> {
    Err(thread.throw(names::UNSUPPORTED_OPERATION, site.instruction().opcode().mnemonic()))
}
