//! Direct handles: those that stand for one method, constructor or field, which a resolved `MemberName` names.

use super::invoke_basic;
use crate::exception::names;
use crate::linker::{self, Dispatch};
use crate::{ArtField, ArtMethod, Class, Handle, Obj, Result, Thread, Value, well_known};
use burin_abi::addr::Addr;

/// What a `MemberName` does with its member.
#[derive(Clone, Copy)]
pub(super) enum Member {
    Get(ArtField),
    Put(ArtField),
    Call(Dispatch),
    New(ArtMethod),
}

impl Member {
    /// The top byte of a name's flags is one of the class file's reference kinds (JVMS 5.4.3.5).
    #[inline]
    pub fn named(name: Obj<'_>) -> Self {
        let address: Addr = name.get(well_known::member_name_member());
        match name.get::<u32>(well_known::member_name_flags()) >> 24 & 0xf {
            1 | 2 => Self::Get(ArtField::new(address)),
            3 | 4 => Self::Put(ArtField::new(address)),
            6 => Self::Call(Dispatch::Static(ArtMethod::new(address))),
            7 => Self::Call(Dispatch::Direct(ArtMethod::new(address))),
            8 => Self::New(ArtMethod::new(address)),
            _ => Self::Call(Dispatch::on_receiver(ArtMethod::new(address))),
        }
    }

    /// The member of `handle`, if that is direct.
    #[inline]
    pub fn of(handle: Obj<'_>) -> Option<Self> {
        let is_direct = handle.class().is_subclass_of(well_known::direct_handle());
        is_direct.then(|| handle.get_ref(well_known::direct_handle_member())).flatten().map(Self::named)
    }

    /// Uses the member. The arguments are known to fit it.
    pub fn invoke(self, thread: &mut Thread, arguments: &[Value]) -> Result<Value> {
        match self {
            Self::Get(field) => {
                let holder = holder(thread, field, arguments)?.get(thread);
                let bits = field.kind().load(holder.addr().offset(field.offset()), field.ordering());
                Ok(Value::from_bits(thread, field.kind(), bits))
            }
            Self::Put(field) => {
                let holder = holder(thread, field, arguments)?.get(thread);
                let bits = arguments[usize::from(!field.is_static())].to_bits(thread);
                holder.store(field.offset(), field.kind(), bits, field.ordering());
                Ok(Value::Void)
            }
            Self::Call(Dispatch::Static(method)) => thread.call(method, arguments),
            Self::Call(dispatch) => {
                let receiver = receiver(thread, arguments)?;
                match dispatch.select(thread, receiver.get(thread).class())? {
                    method if method == well_known::method_handle_invoke_basic() => {
                        invoke_basic(thread, receiver, &arguments[1..])
                    }
                    method => thread.call(method, arguments),
                }
            }
            Self::New(constructor) if constructor.class().is_instantiable() => {
                let object = thread.new_object(constructor.class())?.into();
                thread.call(constructor, &[&[object], arguments].concat()).map(|_| object)
            }
            Self::New(constructor) => Err(thread.throw(names::INSTANTIATION, constructor.class().name())),
        }
    }
}

fn receiver(thread: &mut Thread, arguments: &[Value]) -> Result<Handle> {
    arguments[0].object().ok_or_else(|| thread.throw_with_cause(names::NULL_POINTER, None, None))
}

fn holder(thread: &mut Thread, field: ArtField, arguments: &[Value]) -> Result<Handle> {
    if !field.is_static() {
        return receiver(thread, arguments);
    }
    linker::ensure_initialized(thread, field.class())?;
    Ok(thread.handle(field.class().as_obj()))
}

/// The interface that `handle` needs of its receiver and `receiver` lacks. Neither the verifier nor
/// `explicitCastArguments` checks an interface type.
#[inline]
fn missing_interface(handle: Obj<'_>, receiver: Obj<'_>) -> Option<Class> {
    let fields = [well_known::interface_handle_interface(), well_known::special_handle_caller()];
    let field = fields.into_iter().find(|field| field.class() == handle.class())?;
    handle.get_ref(field)?.as_class().filter(|&class| class.is_interface() && !receiver.is_instance_of(class))
}

/// Throws if the direct handle `handle` cannot be used on the first of `arguments`.
pub(super) fn check_receiver(thread: &mut Thread, handle: Handle, arguments: &[Value]) -> Result<()> {
    let Some(receiver) = arguments.first().and_then(|first| first.object()) else { return Ok(()) };
    let Some(interface) = missing_interface(handle.get(thread), receiver.get(thread)) else { return Ok(()) };
    let (found, wanted) = (receiver.get(thread).class().name(), interface.name());
    let message = format_args!("Receiver class {found} does not implement the requested interface {wanted}");
    Err(thread.throw(names::INCOMPATIBLE_CLASS_CHANGE, message))
}

/// The method that `handle` runs for these argument words, if it is direct and they can be passed on as they are. This
/// reaches no suspend point unless it throws.
#[inline]
pub(super) fn ready_callee(thread: &mut Thread, handle: Obj<'_>, words: &[u32]) -> Option<Result<ArtMethod>> {
    match Member::of(handle)? {
        Member::Call(Dispatch::Static(method)) => method.class().is_initialized().then_some(Ok(method)),
        Member::Call(Dispatch::Direct(method)) if method == well_known::method_handle_invoke_basic() => None,
        Member::Call(dispatch) => {
            let receiver = Obj::at(Addr(words[0])).filter(|&it| missing_interface(handle, it).is_none())?;
            Some(dispatch.select(thread, receiver.class()))
        }
        _ => None,
    }
}
