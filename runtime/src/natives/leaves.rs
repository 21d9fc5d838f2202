//! How the interpreters call a [leaf](burin_abi::leaves). Compiled code calls it directly.

use super::binding::{ClassNatives, Native, When};
use crate::base::Result;
use crate::execute::Call;
use crate::leaves;
use crate::objects::Kind::{self, Boolean, Int, Long, Reference as Ref};
use burin_abi::leaves::Leaf;

macro_rules! natives_of {
    ($when:ident: $($leaf:ident $kinds:tt,)*) => {
        &[$(Native {
            name: Leaf::$leaf.name(),
            when: When::$when,
            kinds: || -> &'static [Kind] { &$kinds },
            function: run,
        }),*]
    };
}

/// The kinds are those of the result, and then of each parameter.
pub(super) const NATIVES: &[ClassNatives] = &[
    ClassNatives { class: "java/lang/System", natives: natives_of!(Live: NanoTime [Long], CurrentTimeMillis [Long],) },
    ClassNatives { class: "jdk/internal/misc/VM", natives: natives_of!(Live: NanosSince [Long, Long],) },
    ClassNatives {
        class: "burin/vm/Leaves",
        natives: natives_of!(Pure:
            Mismatch [Int, Ref, Long, Ref, Long, Int],
            FindByte [Int, Ref, Long, Int, Int],
            FindChar [Int, Ref, Long, Int, Int],
            CountAscii [Int, Ref, Long, Int],
            Copy [Boolean, Ref, Long, Ref, Long, Long],
            Widen [Int, Ref, Long, Ref, Long, Int],
            Narrow [Int, Ref, Long, Ref, Long, Int, Int],
            Multiply [Boolean, Ref, Int, Ref, Int, Ref],
            Montgomery [Boolean, Ref, Ref, Ref, Int, Long, Ref],
            Crc [Long, Boolean, Int, Ref, Long, Int],
            Md5 [Boolean, Ref, Ref, Long, Int],
            Sha1 [Boolean, Ref, Ref, Long, Int],
            Sha256 [Boolean, Ref, Ref, Long, Int],
            Aes [Boolean, Int, Ref, Ref, Ref, Long, Ref, Long, Int],
            Ghash [Boolean, Ref, Ref, Ref, Long, Int],
        ),
    },
];

fn run(call: Call) -> Result<u64> {
    let leaf = Leaf::named(call.callee().name()).expect("only leaves are bound to this");
    // The builder's sandbox must see each access, which it does in the Java code that takes over.
    if !crate::base::ON_BOARD && call.callee().class().descriptor() == b"Lburin/vm/Leaves;" {
        return Ok(0);
    }
    let mut registers = [0; 8];
    registers.iter_mut().zip(call.arguments()).for_each(|(register, argument)| *register = argument.bits());
    let [a, b, c, d, e, f, g, h] = registers;
    // SAFETY: these are the method's arguments, which libcore has checked, and no suspend point has come since.
    Ok(unsafe { leaves::function(leaf)(a, b, c, d, e, f, g, h) })
}
