//! The rules for calls: arguments against the prototype, and the receiver against the kind of call.
//!
//! Only the reference is consulted, never the method that it resolves to. Whether that exists, is accessible, and is
//! static or not as the opcode says, is checked when it is linked.

use super::Cause;
use super::error::require;
use super::hierarchy::Type;
use super::machine::Machine;
use super::reg_type::{RegType, THIS};
use crate::{Args, CallSiteIdx, Decoded, MethodIdx, Opcode, ProtoIdx};

const WRONG_COUNT: &str = "the number of argument registers does not match the prototype";

impl Machine<'_, '_, '_> {
    pub fn invoke(&mut self, op: &Decoded) -> Result<(), Cause> {
        use Opcode::*;
        if matches!(op.opcode, InvokeCustom | InvokeCustomRange) {
            let proto = self.dex.call_site_proto(CallSiteIdx(op.index));
            return self.pass(op.args, 0, proto.ok_or(Cause::Rule("the call site has no method type"))?, self.class);
        }
        let id = self.dex.method_id(MethodIdx(op.index));
        let (owner, name) = (self.hierarchy.get(id.class), self.dex.string(id.name).as_bytes());
        let is_constructor = name == b"<init>" && matches!(op.opcode, InvokeDirect | InvokeDirectRange);
        require(is_constructor || !name.starts_with(b"<"), "an initialiser cannot be called this way")?;
        if matches!(op.opcode, InvokeStatic | InvokeStaticRange) {
            return self.pass(op.args, 0, id.proto, owner);
        }
        let receiver = op.args.iter().next().ok_or(Cause::Rule(WRONG_COUNT))?;
        let mut proto = id.proto;
        match op.opcode {
            InvokePolymorphic | InvokePolymorphicRange => {
                let is_handle = matches!(owner, Type::METHOD_HANDLE | Type::VAR_HANDLE);
                require(is_handle, "the method is not of MethodHandle or VarHandle")?;
                proto = ProtoIdx(op.proto);
            }
            InvokeSuper | InvokeSuperRange => {
                require(self.inherits(self.class, owner), "the method is not of a supertype")?;
                self.read(receiver, self.class)?;
            }
            _ => {}
        }
        self.pass(op.args, 1, proto, owner)?;
        if is_constructor { self.construct(receiver, owner) } else { self.read_for_member(receiver, owner, owner) }
    }

    /// Whether `class` is an `owner`. If `owner` is absent, the call throws and it does not matter.
    fn inherits(&mut self, class: Type, owner: Type) -> bool {
        self.hierarchy.is_assignable(class, owner) || self.hierarchy.is_absent(owner)
    }

    /// Checks the arguments from position `first` on, and notes the result.
    fn pass(&mut self, args: Args, first: usize, proto: ProtoIdx, owner: Type) -> Result<(), Cause> {
        let mut registers = args.iter().skip(first);
        for parameter in self.dex.parameters(proto) {
            let ty = self.hierarchy.get(parameter);
            let register = registers.next().ok_or(Cause::Rule(WRONG_COUNT))?;
            if ty.is_wide() {
                let second = registers.next().ok_or(Cause::Rule(WRONG_COUNT))?;
                require(second == register + 1, "a wide argument is not in consecutive registers")?;
            }
            self.read_for_member(register, ty, owner)?;
        }
        require(registers.next().is_none(), WRONG_COUNT)?;
        self.result = Some(self.hierarchy.get(self.dex.proto_id(proto).return_type));
        Ok(())
    }

    /// As in ART, the constructor may be any superclass's: R8 inlines constructors and leaves such calls behind.
    fn construct(&mut self, receiver: u32, owner: Type) -> Result<(), Cause> {
        let RegType::Uninitialized(pc) = self.frame.get(receiver) else {
            return Err(self.wrong_type(receiver, "an unconstructed object"));
        };
        let class = if pc == THIS { self.class } else { self.type_at(self.code.instruction(pc).index_21c()) };
        require(self.inherits(class, owner), "the constructor is of an unrelated class")?;
        self.mark_constructed(pc, class);
        Ok(())
    }
}
