//! `java.lang.Object`.

use super::binding::natives;
use crate::base::{Result, names};
use crate::execute::exception::throw;
use crate::execute::new;
use crate::objects::well_known;
use crate::threads::{Handle, Thread, locks};

natives! {
    "java/lang/Object" {
        Pure "getClass" => |thread: &mut Thread, this: Handle| this.get(thread).class(),
        Pure "hashCode" => |thread: &mut Thread, this: Handle| locks::identity_hash(thread, this),
        Pure "clone" => clone,
        Offline "notify" => |thread: &mut Thread, this: Handle| locks::notify(thread, this, false),
        Offline "notifyAll" => |thread: &mut Thread, this: Handle| locks::notify(thread, this, true),
        Live "wait" => wait,
        Live "wait0" => wait,
    }
}

fn clone<'s>(thread: &mut Thread<'s>, this: Handle) -> Result<Handle<'s>> {
    let class = this.get(thread).class();
    if !well_known::cloneable().is_assignable_from(class) {
        return Err(throw(thread, names::CLONE_NOT_SUPPORTED, class.name()));
    }
    if !class.is_array() {
        // It would copy fields that the initialiser could not have read.
        thread.check_sandbox_write(this.get(thread).addr())?;
    }
    new::clone_of(thread, this)
}

fn wait(thread: &mut Thread, this: Handle, millis: i64) -> Result<()> {
    let millis =
        u64::try_from(millis).map_err(|_| throw(thread, names::ILLEGAL_ARGUMENT, "timeout value is negative"))?;
    locks::wait(thread, this, (millis != 0).then(|| millis.saturating_mul(1_000_000)))
}
