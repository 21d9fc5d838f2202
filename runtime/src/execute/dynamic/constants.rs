//! The method types, method handles and call sites that a DEX file names, each linked once.
//!
//! A `DexCache` serves every class in its file, but what these mean depends on the class that asks: its access rights,
//! and the `Lookup` that a bootstrap method gets. So each slot holds a short list, with an entry for each such class.

use super::non_null;
use crate::base::{Result, names};
use crate::execute::exception::throw;
use crate::execute::{boxing, call, new};
use crate::heap::budget;
use crate::linker::{self, access, linker_lock};
use crate::objects::memory::{self, layouts};
use crate::objects::{ArtMethod, DexCache, Kind, Obj, Root, well_known};
use crate::threads::{Full, Handle, Thread, Value};
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::word::Word;
use burin_dex::{
    CallSiteIdx, EncodedArray, EncodedValue, FieldIdx, MethodHandleIdx, MethodHandleKind, MethodIdx, ProtoIdx,
    StringIdx, TypeIdx,
};
use burin_platform::OutOfMemory;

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

    fn of_call_site(referrer: ArtMethod, idx: CallSiteIdx) -> Self {
        let dex = referrer.dex_cache().dex();
        Self::new(referrer, dex.proto_count() + dex.method_handle_count() + idx.0)
    }

    fn find<'t>(self, thread: &'t Thread) -> Option<Obj<'t>> {
        self.root()?.get(thread)
    }

    fn root(self) -> Option<Root> {
        let slots = self.referrer.dex_cache().layout().invoke_constants.acquire();
        let follow =
            |link: &Word<Addr>| Some(link.acquire()).filter(|next| !next.is_null()).map(memory::metadata::<Entry>);
        let first = if slots.is_null() { None } else { follow(memory::metadata(slots.offset(4 * self.slot))) };
        let entry = core::iter::successors(first, |entry| follow(&entry.next))
            .find(|entry| entry.class.get() == self.referrer.class().addr() && entry.variant.get() == self.variant)?;
        Some(Root::new(entry.root.get()))
    }

    /// Remembers `value`, unless another thread has been first. Returns whichever is remembered.
    fn record<'s>(self, thread: &Thread<'s>, value: Handle<'s>) -> Result<Handle<'s>, OutOfMemory> {
        let cache = self.referrer.dex_cache();
        let owner = cache.loader().linear_alloc();
        let root = Root::allocate(owner, None)?;
        let _lock = linker_lock();
        if let Some(first) = self.find(thread) {
            return Ok(thread.handle(first));
        }
        let (slots, dex) = (&cache.layout().invoke_constants, cache.dex());
        if slots.get().is_null() {
            let count = dex.proto_count() + dex.method_handle_count() + dex.call_site_count();
            slots.publish(owner.metadata::<Word<Addr>>(count)?);
        }
        let (slot, new) = (slots.get().offset(4 * self.slot), owner.metadata::<Entry>(1)?);
        root.set(Some(value.get(thread)));
        let entry = memory::metadata::<Entry>(new);
        entry.class.set(self.referrer.class().addr());
        entry.variant.set(self.variant);
        entry.root.set(root.addr());
        entry.next.set(DexCache::read(slot));
        DexCache::fill(slot, new);
        Ok(value)
    }

    /// What is remembered, or else what `link` makes. A `LinkageError` is remembered too (JVMS 5.4.3).
    fn resolve<'s>(
        self,
        thread: &mut Thread<'s>,
        link: impl FnOnce(&mut Thread<'s>) -> Result<Handle<'s>>,
    ) -> Result<Handle<'s>> {
        let outcome = match self.find(thread) {
            Some(known) => thread.handle(known),
            None => {
                let outcome = link(thread).or_else(|thrown| {
                    let is_lasting = thread.exception_is(&thrown, names::LINKAGE_ERROR);
                    if is_lasting { Ok(thread.catch(thrown)) } else { Err(thrown) }
                })?;
                budget::demand(thread, Full::Metadata, |thread| self.record(thread, outcome))?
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

/// Where [`method_type`] keeps its outcome, if it has been asked. That may be an error.
pub(crate) fn method_type_root(referrer: ArtMethod, idx: ProtoIdx) -> Option<Root> {
    Key::new(referrer, idx.0).root()
}

/// The same for [`call_site`].
pub(crate) fn call_site_root(referrer: ArtMethod, idx: CallSiteIdx) -> Option<Root> {
    Key::of_call_site(referrer, idx).root()
}

/// The `MethodType` of a prototype.
pub(super) fn method_type<'s>(thread: &mut Thread<'s>, referrer: ArtMethod, idx: ProtoIdx) -> Result<Handle<'s>> {
    Key::new(referrer, idx.0).resolve(thread, |thread| {
        let dex = referrer.dex_cache().dex();
        let result = class(thread, referrer, dex.proto_id(idx).return_type)?;
        let parameters: Vec<_> = dex.parameters(idx).map(|ty| class(thread, referrer, ty)).collect::<Result<_>>()?;
        let parameters = new::array_of(thread, well_known::class(), &parameters)?;
        call::exactly(thread, well_known::handle_natives_method_type(), &[result.into(), parameters.into()])
            .map(non_null)
    })
}

/// The JDK's description of a call of `method`, an access mode of `VarHandle`, with this prototype.
pub(super) fn access<'s>(
    thread: &mut Thread<'s>,
    referrer: ArtMethod,
    method: ArtMethod,
    idx: ProtoIdx,
) -> Result<Handle<'s>> {
    Key { referrer, slot: idx.0, variant: method.addr() }.resolve(thread, |thread| {
        let ty = method_type(thread, referrer, idx)?;
        let name = string(thread, method, method.dex_cache().dex().method_id(method.dex_index()).name)?;
        call::exactly(thread, well_known::handle_linker_describe_access(), &[name.into(), ty.into()]).map(non_null)
    })
}

/// The `MethodHandle` that the class of `referrer` gets for an entry of its file.
pub(super) fn method_handle<'s>(
    thread: &mut Thread<'s>,
    referrer: ArtMethod,
    idx: MethodHandleIdx,
) -> Result<Handle<'s>> {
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
        call::exactly(thread, well_known::handle_natives_link_constant(), &arguments).map(non_null)
    })
}

/// The `CallSite` that its bootstrap method made. Threads that race may each run that, and all get one result.
pub(super) fn call_site<'s>(thread: &mut Thread<'s>, referrer: ArtMethod, idx: CallSiteIdx) -> Result<Handle<'s>> {
    let dex = referrer.dex_cache().dex();
    Key::of_call_site(referrer, idx).resolve(thread, |thread| {
        let mut values = dex.call_site(idx);
        let mut next = |thread: &mut Thread<'s>| {
            bootstrap_argument(thread, referrer, values.next().expect("the file was validated"))
        };
        let (method, name, ty) = (next(thread)?, next(thread)?, next(thread)?);
        let extra = bootstrap_arguments(thread, referrer, values)?;
        let arguments = [method.into(), name.into(), ty.into(), extra.into(), caller(thread, referrer)];
        call::exactly(thread, well_known::call_site_make(), &arguments).map(non_null)
    })
}

/// An `Object[]` of `values`.
fn bootstrap_arguments<'s>(
    thread: &mut Thread<'s>,
    referrer: ArtMethod,
    values: EncodedArray<'_>,
) -> Result<Handle<'s>> {
    let array = new::array(thread, well_known::object_array(), values.len() as i32)?;
    for (index, value) in (0..).zip(values) {
        let value = bootstrap_argument(thread, referrer, value)?;
        array.get(thread).set_element_ref(index, value.map(|value| value.get(thread)));
    }
    Ok(array)
}

fn bootstrap_argument<'s>(
    thread: &mut Thread<'s>,
    referrer: ArtMethod,
    value: EncodedValue<'_>,
) -> Result<Option<Handle<'s>>> {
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
        // The dexer passes the definitions of dynamic constants so.
        EncodedValue::Array(values) => return bootstrap_arguments(thread, referrer, values).map(Some),
        _ => {
            let message = "a bootstrap argument is not a number, string, class, method type or method handle";
            return Err(throw(thread, names::BOOTSTRAP_METHOD, message));
        }
    };
    boxing::boxed(thread, kind, value)
}

fn caller<'s>(thread: &Thread<'s>, referrer: ArtMethod) -> Value<'s> {
    thread.handle(access::principal(referrer.class()).object(thread)).into()
}

fn class<'s>(thread: &mut Thread<'s>, referrer: ArtMethod, idx: TypeIdx) -> Result<Handle<'s>> {
    linker::resolve_type(thread, referrer, idx).map(|class| thread.handle(class.object(thread)))
}

fn string<'s>(thread: &mut Thread<'s>, referrer: ArtMethod, idx: StringIdx) -> Result<Handle<'s>> {
    linker::resolve_literal(thread, referrer.dex_cache(), idx)
}
