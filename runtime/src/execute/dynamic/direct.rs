//! Direct handles: those that stand for one method, constructor or field, which a resolved `MemberName` names.

use super::lambda_form::invoke_basic;
use crate::base::{Result, names};
use crate::execute::exception::{throw, throw_with_cause};
use crate::execute::{call, new};
use crate::linker;
use crate::objects::{ArtField, ArtMethod, Class, Dispatch, Obj, well_known};
use crate::threads::{Handle, Thread, Value};
use burin_abi::addr::Addr;

/// What a `MemberName` does with its member.
#[derive(Clone, Copy)]
pub(crate) enum Member {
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
    pub fn invoke<'s>(self, thread: &mut Thread<'s>, arguments: &[Value<'s>]) -> Result<Value<'s>> {
        match self {
            Self::Get(field) => {
                let holder = holder(thread, field, arguments)?.get(thread);
                Ok(Value::new(thread, holder.field(field)))
            }
            Self::Put(field) => {
                let holder = holder(thread, field, arguments)?.get(thread);
                holder.set_field(field, arguments[usize::from(!field.is_static())].get(thread));
                Ok(Value::Void)
            }
            Self::Call(Dispatch::Static(method)) => call::exactly(thread, method, arguments),
            Self::Call(dispatch) => {
                let receiver = receiver(thread, arguments)?;
                match dispatch.select(thread, receiver.get(thread).class())? {
                    method if method == well_known::method_handle_invoke_basic() => {
                        invoke_basic(thread, receiver, &arguments[1..])
                    }
                    method => call::exactly(thread, method, arguments),
                }
            }
            Self::New(constructor) if constructor.class().is_instantiable() => {
                let object = new::object(thread, constructor.class())?.into();
                call::exactly(thread, constructor, &[&[object], arguments].concat()).map(|_| object)
            }
            Self::New(constructor) => Err(throw(thread, names::INSTANTIATION, constructor.class().name())),
        }
    }
}

fn receiver<'s>(thread: &mut Thread<'s>, arguments: &[Value<'s>]) -> Result<Handle<'s>> {
    arguments[0].object().ok_or_else(|| throw_with_cause(thread, names::NULL_POINTER, None, None))
}

fn holder<'s>(thread: &mut Thread<'s>, field: ArtField, arguments: &[Value<'s>]) -> Result<Handle<'s>> {
    if !field.is_static() {
        return receiver(thread, arguments);
    }
    linker::ensure_initialized(thread, field.class())?;
    Ok(thread.handle(field.class().object(thread)))
}

/// The interface that the direct handle `handle` needs of its receiver. Neither the verifier nor
/// `explicitCastArguments` checks an interface type.
#[inline]
pub(crate) fn required_interface(handle: Obj<'_>) -> Option<Class> {
    let fields = [well_known::interface_handle_interface(), well_known::special_handle_caller()];
    let field = fields.into_iter().find(|field| field.class() == handle.class())?;
    handle.get_ref(field)?.as_class().filter(|class| class.is_interface())
}

#[inline]
fn missing_interface(handle: Obj<'_>, receiver: Obj<'_>) -> Option<Class> {
    required_interface(handle).filter(|&interface| !receiver.is_instance_of(interface))
}

/// Throws if the direct handle `handle` cannot be used on `receiver`.
pub(crate) fn check_receiver(thread: &mut Thread, handle: Handle, receiver: Option<Handle>) -> Result<()> {
    let Some(receiver) = receiver else { return Ok(()) };
    let Some(interface) = missing_interface(handle.get(thread), receiver.get(thread)) else { return Ok(()) };
    let (found, wanted) = (receiver.get(thread).class().name(), interface.name());
    let message = format_args!("Receiver class {found} does not implement the requested interface {wanted}");
    Err(throw(thread, names::INCOMPATIBLE_CLASS_CHANGE, message))
}

/// The method that `handle` runs, if it is direct and its arguments can be passed on as they are. `first` gives the
/// first of those.
#[inline]
pub(super) fn ready_callee<'t>(handle: Obj<'_>, first: impl FnOnce() -> Option<Obj<'t>>) -> Option<ArtMethod> {
    match Member::of(handle)? {
        Member::Call(Dispatch::Static(method)) => method.class().is_initialized().then_some(method),
        Member::Call(Dispatch::Direct(method)) if method == well_known::method_handle_invoke_basic() => None,
        Member::Call(dispatch) => {
            let receiver = first().filter(|&it| missing_interface(handle, it).is_none())?;
            dispatch.known_target(receiver.class())
        }
        _ => None,
    }
}
