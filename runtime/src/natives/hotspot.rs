//! Natives through which the JDK talks to parts of HotSpot and of Unix that burin does not have: JNI registration,
//! class-data sharing, continuations, the VM's copy of the module graph, protection domains and user ids.
//!
//! Each gives the answer that the JDK expects when the feature is absent or switched off.

use super::binding::natives;
use crate::objects::Class;
use crate::threads::{Handle, Thread};

type Any<'s> = Option<Handle<'s>>;

natives! {
    "*" {
        Pure "initIDs" => nothing,
        Pure "registerNatives" => nothing,
    }
    "java/lang/ProcessImpl" { Pure "init" => nothing, }
    "java/lang/ProcessHandleImpl" { Pure "initNative" => nothing, }
    "java/lang/ProcessHandleImpl$Info" { Pure "info0" => |_: &mut Thread, _: Any, _: i64| (), }
    "java/net/DatagramPacket" { Pure "init" => nothing, }
    "java/net/Inet4Address" { Pure "init" => nothing, }
    "java/net/Inet6Address" { Pure "init" => nothing, }
    "java/net/InetAddress" {
        Pure "init" => nothing,
        Pure "isIPv4Available" => yes,
    }
    "java/net/NetworkInterface" { Pure "init" => nothing, }
    "sun/net/spi/DefaultProxySelector" { Pure "init" => no, }
    "java/lang/Shutdown" { Pure "beforeHalt" => nothing, }
    "java/lang/StringUTF16" { Pure "isBigEndian" => no, }
    "java/util/concurrent/atomic/AtomicLong" { Pure "VMSupportsCS8" => yes, }
    "java/io/Console" {
        // The serial line is a pair of streams, with no terminal discipline.
        Pure "istty" => no,
        Pure "ttyStatus" => |_: &mut Thread| 0i32,
        Pure "encoding" => null,
        Pure "echo" => |_: &mut Thread, on: bool| on,
    }
    "java/lang/Module" {
        Pure "addReads0" => ignore_two,
        Pure "addExports0" => |_: &mut Thread, _: Any, _: Any, _: Any| (),
        Pure "addExportsToAll0" => ignore_two,
        Pure "addExportsToAllUnnamed0" => ignore_two,
    }
    "java/security/AccessController" {
        Pure "getProtectionDomain" => |thread: &mut Thread, _: Option<Class>| null(thread),
        Pure "ensureMaterializedForStackWalk" => ignore_one,
        Pure "getStackAccessControlContext" => null,
        Pure "getInheritedAccessControlContext" => null,
    }
    "jdk/internal/misc/CDS" {
        Pure "isDumpingClassList0" => no,
        Pure "isDumpingArchive0" => no,
        Pure "isSharingEnabled0" => no,
        Pure "getCDSConfigStatus" => |_: &mut Thread| 0i32,
        Pure "needsClassInitBarrier0" => |_: &mut Thread, _: Any| false,
        Pure "initializeFromArchive" => ignore_one,
        Pure "defineArchivedModules" => ignore_two,
        Pure "logLambdaFormInvoker" => ignore_one,
        // It salts the order of `Set.of` and `Map.of`, whose tables the image holds. Zero would mean the clock.
        Pure "getRandomSeedForDumping" => |_: &mut Thread| 0x6275_7269i64,
    }
    "java/lang/ref/Finalizer" {
        Pure "isFinalizationEnabled" => yes,
        Pure "reportComplete" => ignore_one,
    }
    "jdk/internal/misc/PreviewFeatures" { Pure "isPreviewEnabled" => no, }
    "jdk/internal/vm/ContinuationSupport" { Pure "isSupported0" => no, }
    "jdk/internal/vm/ForeignLinkerSupport" { Pure "isSupported0" => no, }
    "jdk/internal/misc/VM" {
        Pure "initialize" => nothing,
        Pure "getuid" => root,
        Pure "geteuid" => root,
        Pure "getgid" => root,
        Pure "getegid" => root,
    }
}

fn nothing(_: &mut Thread) {}

fn ignore_one(_: &mut Thread, _: Any) {}

fn ignore_two(_: &mut Thread, _: Any, _: Any) {}

fn yes(_: &mut Thread) -> bool {
    true
}

fn no(_: &mut Thread) -> bool {
    false
}

fn null(_: &mut Thread) -> Any<'static> {
    None
}

fn root(_: &mut Thread) -> i64 {
    0
}
