//! `java.lang.Object`.

use super::binding::natives;
use crate::exception::names;
use crate::{Handle, Result, Thread, well_known};

natives! {
    "java/lang/Object" {
        Pure "getClass" => |thread: &mut Thread, this: Handle| this.get(thread).class(),
        Pure "hashCode" => |thread: &mut Thread, this: Handle| thread.identity_hash(this),
        Pure "clone" => clone,
        Offline "notify" => |thread: &mut Thread, this: Handle| thread.notify(this, false),
        Offline "notifyAll" => |thread: &mut Thread, this: Handle| thread.notify(this, true),
        Live "wait" => wait,
        Live "wait0" => wait,
    }
}

fn clone(thread: &mut Thread, this: Handle) -> Result<Handle> {
    let class = this.get(thread).class();
    if !well_known::cloneable().is_assignable_from(class) {
        return Err(thread.throw(names::CLONE_NOT_SUPPORTED, class.name()));
    }
    if !class.is_array() {
        // It would copy fields that the initialiser could not have read.
        thread.check_sandbox_write(this.get(thread).addr())?;
    }
    thread.clone_object(this)
}

fn wait(thread: &mut Thread, this: Handle, millis: i64) -> Result<()> {
    let millis =
        u64::try_from(millis).map_err(|_| thread.throw(names::ILLEGAL_ARGUMENT, "timeout value is negative"))?;
    thread.wait(this, (millis != 0).then(|| millis.saturating_mul(1_000_000)))
}
