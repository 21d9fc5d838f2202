//! What one instruction, or one constant, makes reachable.
//!
//! Names are resolved by the runtime's own linker, so the analysis and the board cannot disagree on what they mean.

use super::flow::{Arguments, Value};
use super::reach::Analysis;
use super::{formats, locales};
use burin_dex::{CallSiteIdx, Decoded, EncodedValue, FieldIdx, IndexKind, MethodHandleIdx, MethodIdx, Opcode};
use burin_dex::{ProtoIdx, StringIdx, TypeIdx};
use burin_runtime::builder;
use burin_runtime::linker::{self, InvokeKind};
use burin_runtime::objects::Dispatch;
use burin_runtime::objects::{ArtField, ArtMethod, Class, DexCache, well_known};

impl Analysis<'_, '_> {
    /// What the instruction yields, given what its operands hold. [`Value::Never`] says that it does not finish.
    pub fn execute(&mut self, referrer: ArtMethod, decoded: &Decoded, operands: Arguments) -> Value {
        let (cache, &Decoded { opcode, index, .. }) = (referrer.dex_cache(), decoded);
        match opcode.index_kind() {
            IndexKind::None => Value::Any,
            IndexKind::String => {
                let text = cache.dex().string(StringIdx(index)).as_bytes();
                self.mention_text(cache, text);
                if formats::is_plain(text) { Value::PlainFormat } else { Value::NotZero }
            }
            IndexKind::Type => self.use_type(cache, opcode, TypeIdx(index)),
            IndexKind::Field => match self.resolve_field(cache, FieldIdx(index)) {
                Some(field) => {
                    let language = Some(field)
                        .filter(|_| !cache.loader().is_boot())
                        .and_then(|it| locales::language_in(self.thread, it));
                    language.into_iter().for_each(|language| self.mention_in_program(&language));
                    self.access(field, opcode, operands.first())
                }
                None => Value::Any,
            },
            IndexKind::Method => match self.resolve_method(cache, MethodIdx(index)) {
                Some(callee) => self.invoke(referrer, decoded, callee, operands),
                None => Value::Any,
            },
            IndexKind::MethodAndProto => {
                self.resolve_method(cache, MethodIdx(index));
                self.use_value(cache, EncodedValue::MethodType(ProtoIdx(decoded.proto)));
                Value::Any
            }
            IndexKind::CallSite => {
                cache.dex().call_site(CallSiteIdx(index)).for_each(|value| self.use_value(cache, value));
                Value::Any
            }
            IndexKind::MethodHandle => {
                self.use_value(cache, EncodedValue::MethodHandle(MethodHandleIdx(index)));
                Value::NotZero
            }
            IndexKind::Proto => {
                self.use_value(cache, EncodedValue::MethodType(ProtoIdx(index)));
                Value::NotZero
            }
        }
    }

    /// Returns the class, unless it is an array's or is missing.
    pub fn name_type(&mut self, cache: DexCache, ty: TypeIdx) -> Option<Class> {
        if let Some(class) = cache.resolved_type(ty).filter(|class| !class.is_array()) {
            self.name(class);
            return Some(class);
        }
        let descriptor = cache.dex().type_descriptor(ty);
        self.name_descriptor(cache.loader(), descriptor).filter(|_| !descriptor.starts_with(b"["))
    }

    pub fn name_proto(&mut self, cache: DexCache, proto: ProtoIdx) {
        for ty in cache.dex().parameters(proto).chain([cache.dex().proto_id(proto).return_type]) {
            self.name_type(cache, ty);
        }
    }

    fn use_type(&mut self, cache: DexCache, opcode: Opcode, ty: TypeIdx) -> Value {
        match (opcode, self.name_type(cache, ty)) {
            (Opcode::InstanceOf, Some(class)) if !self.has_instances(class) => return Value::Is(0),
            (Opcode::InstanceOf, _) => return Value::Any,
            (Opcode::NewInstance, Some(class)) if class.is_instantiable() => self.allocate(class),
            (Opcode::ConstClass, Some(class)) => self.mention_class(cache, class),
            _ => {}
        }
        Value::NotZero
    }

    /// A class that lacks a member is kept with all those that it has, so that the error stays Java's own.
    fn resolve_field(&mut self, cache: DexCache, idx: FieldIdx) -> Option<ArtField> {
        let (dex, id) = (cache.dex(), cache.dex().field_id(idx));
        let class = self.name_type(cache, id.class)?;
        let is_wanted =
            |it: ArtField| it.name() == dex.field_name(idx) && it.type_descriptor() == dex.type_descriptor(id.ty);
        let field = cache.resolved_field(idx).or_else(|| linker::find_field(class, is_wanted));
        if field.is_none() {
            self.reflect(class);
        }
        field
    }

    /// Also returns the class that the method is named through.
    fn resolve_method(&mut self, cache: DexCache, idx: MethodIdx) -> Option<(Class, ArtMethod)> {
        let owner = cache.dex().method_id(idx).class;
        let is_array = || cache.dex().type_descriptor(owner).starts_with(b"[");
        let class = self.name_type(cache, owner).or_else(|| is_array().then(well_known::object))?;
        let method = cache.resolved_method(idx).or_else(|| linker::find_method(class, |it| it.is_named(cache, idx)));
        match method {
            Some(method) => self.declare(method),
            None => self.reflect(class),
        }
        Some((class, method?))
    }

    fn access(&mut self, field: ArtField, opcode: Opcode, operand: Value) -> Value {
        if field.is_static() {
            self.use_class(field.class());
        }
        if (Opcode::Iput..=Opcode::IputShort).contains(&opcode) || opcode >= Opcode::Sput {
            self.write(field, operand);
            return Value::Any;
        }
        self.read(field)
    }

    fn invoke(&mut self, referrer: ArtMethod, decoded: &Decoded, callee: (Class, ArtMethod), with: Arguments) -> Value {
        let (class, method) = callee;
        self.mention_call(referrer, method);
        let target = match decoded.opcode {
            _ if with.first() == Value::PlainFormat && formats::is_format(method) => {
                self.format_plainly();
                return Value::NotZero;
            }
            _ if method.is_direct() => method,
            Opcode::InvokeDirect | Opcode::InvokeDirectRange => method,
            Opcode::InvokeSuper | Opcode::InvokeSuperRange => {
                let idx = MethodIdx(decoded.index);
                match builder::attempt(self.thread, |it| linker::resolve_invoke(it, referrer, idx, InvokeKind::Super)) {
                    Ok(Dispatch::Direct(target)) => target,
                    _ => return Value::Any,
                }
            }
            _ => {
                self.call_on_with(class, method, with);
                return self.result_on(class, method);
            }
        };
        self.call_with(target, with);
        self.result_of(target)
    }

    /// Notes a constant that code or a static field gets.
    pub fn use_value(&mut self, cache: DexCache, value: EncodedValue<'static>) {
        match value {
            EncodedValue::String(idx) => self.mention_text(cache, cache.dex().string(idx).as_bytes()),
            EncodedValue::Type(ty) => {
                self.name_type(cache, ty).into_iter().for_each(|it| self.mention_class(cache, it))
            }
            EncodedValue::MethodType(proto) => {
                self.mentions.uses_handles = true;
                self.name_proto(cache, proto);
            }
            EncodedValue::MethodHandle(idx) => {
                self.mentions.uses_handles = true;
                let Some(handle) = cache.dex().method_handle(idx) else { return };
                if handle.kind.is_field() {
                    self.name_type(cache, cache.dex().field_id(FieldIdx(handle.member)).ty);
                    self.resolve_field(cache, FieldIdx(handle.member)).into_iter().for_each(|it| self.keep_field(it));
                } else {
                    self.name_proto(cache, cache.dex().method_id(MethodIdx(handle.member)).proto);
                    self.resolve_method(cache, MethodIdx(handle.member))
                        .into_iter()
                        .for_each(|it| self.keep_method(it.1));
                }
            }
            EncodedValue::Array(values) => values.for_each(|value| self.use_value(cache, value)),
            _ => {}
        }
    }
}
