//! The method types, method handles and call sites that a DEX file names, each linked once.
//!
//! A `DexCache` serves every class in its file, but what these mean depends on the class that asks: its access rights,
//! and the `Lookup` that a bootstrap method gets. So each slot holds a short list, with an entry for each such class.

use super::non_null;
use crate::exception::names;
use crate::linker::{self, access};
use crate::memory::{self, layouts};
use crate::mirror::{Kind, Root};
use crate::platform::OutOfMemory;
use crate::{ArtMethod, DexCache, Handle, Obj, Result, Runtime, Thread, Value, well_known};
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::word::Word;
use burin_dex::{
    CallSiteIdx, EncodedValue, FieldIdx, MethodHandleIdx, MethodHandleKind, MethodIdx, ProtoIdx, StringIdx, TypeIdx,
};

#[repr(C)]
struct Entry {
    class: Word<Addr>,
    variant: Word<Addr>,
    root: Word<Addr>,
    next: Word<Addr>,
}

layouts!(Entry);

/// One constant, as one class sees it.
#[derive(Clone, Copy)]
struct Key {
    referrer: ArtMethod,
    /// Counts through the file's prototypes, then its method handles, then its call sites.
    slot: u32,
    /// For the description of a `VarHandle` access, the access mode's method. Otherwise null.
    variant: Addr,
}

impl Key {
    fn new(referrer: ArtMethod, slot: u32) -> Self {
        Self { referrer, slot, variant: Addr::NULL }
    }

    fn find<'t>(self, thread: &'t Thread) -> Option<Obj<'t>> {
        let slots = self.referrer.dex_cache().layout().invoke_constants.acquire();
        let follow = |link: &Word<Addr>| Some(link.acquire()).filter(|next| !next.is_null()).map(memory::view::<Entry>);
        let first = if slots.is_null() { None } else { follow(memory::view(slots.offset(4 * self.slot))) };
        let entry = core::iter::successors(first, |entry| follow(&entry.next))
            .find(|entry| entry.class.get() == self.referrer.class().addr() && entry.variant.get() == self.variant)?;
        Root::new(entry.root.get()).get(thread)
    }

    /// Remembers `value`, unless another thread has been first. Returns whichever is remembered.
    fn record(self, thread: &Thread, value: Handle) -> Result<Handle, OutOfMemory> {
        let (runtime, cache) = (Runtime::current(), self.referrer.dex_cache());
        let root = Root::create(Some(value.get(thread)))?;
        let _lock = runtime.linker_lock.lock();
        if let Some(first) = self.find(thread) {
            root.set(None);
            return Ok(thread.handle(first));
        }
        let (slots, dex) = (&cache.layout().invoke_constants, cache.dex());
        if slots.get().is_null() {
            let count = dex.proto_count() + dex.method_handle_count() + dex.call_site_count();
            slots.publish(runtime.spaces.metadata::<Word<Addr>>(count)?);
        }
        let (slot, new) = (slots.get().offset(4 * self.slot), runtime.spaces.metadata::<Entry>(1)?);
        let entry = memory::view::<Entry>(new);
        entry.class.set(self.referrer.class().addr());
        entry.variant.set(self.variant);
        entry.root.set(root.addr());
        entry.next.set(DexCache::read(slot));
        DexCache::fill(slot, new);
        Ok(value)
    }

    /// What is remembered, or else what `link` makes. A `LinkageError` is remembered too (JVMS 5.4.3).
    fn resolve(self, thread: &mut Thread, link: impl FnOnce(&mut Thread) -> Result<Handle>) -> Result<Handle> {
        let outcome = match self.find(thread) {
            Some(known) => thread.handle(known),
            None => {
                let outcome = link(thread).or_else(|thrown| {
                    let is_lasting = thread.exception_is(&thrown, names::LINKAGE_ERROR);
                    if is_lasting { Ok(thread.catch(thrown)) } else { Err(thrown) }
                })?;
                thread.or_throw(self.record(thread, outcome))?
            }
        };
        match outcome.get(thread) {
            error if error.is_instance_of(well_known::error()) => Err(thread.throw_object(error)),
            _ => Ok(outcome),
        }
    }
}

/// What [`method_type`] has settled on, if it has been asked.
#[inline]
pub(super) fn known_method_type<'t>(thread: &'t Thread, referrer: ArtMethod, idx: ProtoIdx) -> Option<Obj<'t>> {
    Key::new(referrer, idx.0).find(thread)
}

/// The `MethodType` of a prototype.
pub(super) fn method_type(thread: &mut Thread, referrer: ArtMethod, idx: ProtoIdx) -> Result<Handle> {
    Key::new(referrer, idx.0).resolve(thread, |thread| {
        let dex = referrer.dex_cache().dex();
        let result = class(thread, referrer, dex.proto_id(idx).return_type)?;
        let parameters: Vec<_> = dex.parameters(idx).map(|ty| class(thread, referrer, ty)).collect::<Result<_>>()?;
        let parameters = thread.new_array_of(well_known::class(), &parameters)?;
        thread.call(well_known::handle_natives_method_type(), &[result.into(), parameters.into()]).map(non_null)
    })
}

/// The JDK's description of a call of `method`, an access mode of `VarHandle`, with this prototype.
pub(super) fn access(thread: &mut Thread, referrer: ArtMethod, method: ArtMethod, idx: ProtoIdx) -> Result<Handle> {
    Key { referrer, slot: idx.0, variant: method.addr() }.resolve(thread, |thread| {
        let ty = method_type(thread, referrer, idx)?;
        let name = string(thread, method, method.dex_cache().dex().method_id(method.dex_index()).name)?;
        thread.call(well_known::handle_linker_describe_access(), &[name.into(), ty.into()]).map(non_null)
    })
}

/// The `MethodHandle` that the class of `referrer` gets for an entry of its file.
pub(super) fn method_handle(thread: &mut Thread, referrer: ArtMethod, idx: MethodHandleIdx) -> Result<Handle> {
    use MethodHandleKind::*;
    /// In the order of the class file's reference kinds, which start at one.
    const KINDS: [MethodHandleKind; 9] = [
        InstanceGet,
        StaticGet,
        InstancePut,
        StaticPut,
        InvokeInstance,
        InvokeStatic,
        InvokeDirect,
        InvokeConstructor,
        InvokeInterface,
    ];
    let dex = referrer.dex_cache().dex();
    Key::new(referrer, dex.proto_count() + idx.0).resolve(thread, |thread| {
        let handle = dex.method_handle(idx).expect("the file was validated");
        let (holder, name, ty) = if handle.kind.is_field() {
            let id = dex.field_id(FieldIdx(handle.member));
            (id.class, id.name, class(thread, referrer, id.ty)?)
        } else {
            let id = dex.method_id(MethodIdx(handle.member));
            (id.class, id.name, method_type(thread, referrer, id.proto)?)
        };
        let kind = 1 + KINDS.iter().take_while(|&&kind| kind != handle.kind).count() as i32;
        let (holder, name) = (class(thread, referrer, holder)?, string(thread, referrer, name)?);
        let arguments = [caller(thread, referrer), kind.into(), holder.into(), name.into(), ty.into()];
        thread.call(well_known::handle_natives_link_constant(), &arguments).map(non_null)
    })
}

/// The `CallSite` that its bootstrap method made. Threads that race may each run that, and all get one result.
pub(super) fn call_site(thread: &mut Thread, referrer: ArtMethod, idx: CallSiteIdx) -> Result<Handle> {
    let dex = referrer.dex_cache().dex();
    Key::new(referrer, dex.proto_count() + dex.method_handle_count() + idx.0).resolve(thread, |thread| {
        let values = dex.call_site(idx).map(|value| bootstrap_argument(thread, referrer, value));
        let values: Vec<Option<Handle>> = values.collect::<Result<_>>()?;
        let (&[method, name, ty], rest) = values.split_first_chunk().expect("the file was validated");
        let extra = thread.new_array(well_known::object_array(), rest.len() as i32)?;
        for (index, value) in (0..).zip(rest) {
            extra.get(thread).set_element_ref(index, value.map(|value| value.get(thread)));
        }
        let arguments = [method.into(), name.into(), ty.into(), extra.into(), caller(thread, referrer)];
        thread.call(well_known::call_site_make(), &arguments).map(non_null)
    })
}

fn bootstrap_argument(thread: &mut Thread, referrer: ArtMethod, value: EncodedValue<'_>) -> Result<Option<Handle>> {
    let (kind, value) = match value {
        EncodedValue::Boolean(value) => (Kind::Boolean, value.into()),
        EncodedValue::Byte(value) => (Kind::Byte, Value::Int(value.into())),
        EncodedValue::Short(value) => (Kind::Short, Value::Int(value.into())),
        EncodedValue::Char(value) => (Kind::Char, Value::Int(value.into())),
        EncodedValue::Int(value) => (Kind::Int, value.into()),
        EncodedValue::Long(value) => (Kind::Long, value.into()),
        EncodedValue::Float(value) => (Kind::Float, value.into()),
        EncodedValue::Double(value) => (Kind::Double, value.into()),
        EncodedValue::Null => return Ok(None),
        EncodedValue::String(idx) => return string(thread, referrer, idx).map(Some),
        EncodedValue::Type(idx) => return class(thread, referrer, idx).map(Some),
        EncodedValue::MethodType(idx) => return method_type(thread, referrer, idx).map(Some),
        EncodedValue::MethodHandle(idx) => return method_handle(thread, referrer, idx).map(Some),
        _ => {
            let message = "a bootstrap argument is not a number, string, class, method type or method handle";
            return Err(thread.throw(names::BOOTSTRAP_METHOD, message));
        }
    };
    thread.boxed(kind, value)
}

fn caller(thread: &Thread, referrer: ArtMethod) -> Value {
    thread.handle(access::principal(referrer.class()).as_obj()).into()
}

fn class(thread: &mut Thread, referrer: ArtMethod, idx: TypeIdx) -> Result<Handle> {
    linker::resolve_type(thread, referrer, idx).map(|class| thread.handle(class.as_obj()))
}

fn string(thread: &mut Thread, referrer: ArtMethod, idx: StringIdx) -> Result<Handle> {
    linker::resolve_string(thread, referrer.dex_cache(), idx).map(|string| thread.handle(Obj::new(string)))
}
