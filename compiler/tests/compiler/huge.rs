//! Methods too large for short branches and small frames.

use crate::environment::TestEnvironment;
use crate::{VERIFIED, assemble, disassemble};
use burin_abi::code_info::CodeInfo;
use burin_compiler::{CompiledMethod, compile};
use burin_dex::DexFile;

fn compiled(name: &str, registers: u32, body: &str) -> CompiledMethod {
    let source = format!(
        ".class LHuge;\n.super Ljava/lang/Object;\n\
         .method static huge(ILNode;)V\n.registers {registers}\n{body}\nreturn-void\n.end method"
    );
    let bytes = assemble(name, &source);
    let environment = TestEnvironment::new(&[DexFile::parse(&bytes).unwrap()]);
    let (method, _) = environment.bodies().find(|(_, name)| name == "huge").unwrap();
    let compiled = compile(&environment, method, &VERIFIED).unwrap();
    assert_eq!(compile(&environment, method, &VERIFIED).unwrap(), compiled);
    compiled
}

#[test]
fn a_bit_test_that_cannot_reach_skips_over_a_jump() {
    let calls = "invoke-static {p1}, LNode;->escape(Ljava/lang/Object;)V\n".repeat(4000);
    let code = disassemble(&compiled("far", 2, &format!("if-ltz p0, :end\n{calls}:end")));
    let test = code.iter().position(|line| line.starts_with("tb")).unwrap();
    assert!(code[test].starts_with("tbz") && code[test].ends_with("$+0x8"), "{}", code[test]);
    let distance = usize::from_str_radix(code[test + 1].strip_prefix("b $+0x").unwrap(), 16).unwrap();
    let last_call = code.iter().rposition(|line| line.starts_with("bl ")).unwrap();
    assert!(distance > 32 << 10);
    assert_eq!(test + 1 + distance / 4, last_call + 1);
}

#[test]
fn thousands_of_live_references_are_all_in_the_stack_map() {
    const COUNT: usize = 4200;
    let load = |n| format!("iget-object v0, v0, LNode;->next:LNode;\nmove-object/16 v{n}, v0\n");
    let store = |n| format!("move-object/16 v0, v{n}\niput-object v0, v0, LNode;->next:LNode;\n");
    let (loads, stores): (String, String) = (1..=COUNT).map(|n| (load(n), store(n))).unzip();
    let body = format!("move-object/16 v0, p1\n{loads}invoke-static {{}}, LMissing;->call()V\n{stores}");
    let method = compiled("frame", COUNT as u32 + 3, &body);
    let info = CodeInfo::new(&method.code_info);
    assert!(info.frame.size > 32 << 10);
    let call = disassemble(&method).iter().position(|line| line.starts_with("blr")).unwrap();
    let map = info.stack_map(4 * call as u32 + 4).unwrap();
    assert_eq!(map.slots().count() + map.registers().count_ones() as usize, COUNT);
    assert!(map.slots().all(|slot| slot < info.frame.core_offset(22)));
    assert!(disassemble(&method).iter().any(|line| line.ends_with("[sp, x30]")));
}

#[test]
fn every_call_in_a_long_try_block_has_a_landing_pad() {
    let calls = "add-int/lit8 p0, p0, 1\ninvoke-static {p1}, LNode;->escape(Ljava/lang/Object;)V\n".repeat(6000);
    let handler = ":caught\niput p0, p1, LNode;->value:I";
    let body = format!(":from\n{calls}:to\n.catchall {{:from .. :to}} :caught\nreturn-void\n{handler}");
    let method = compiled("try", 2, &body);
    let info = CodeInfo::new(&method.code_info);
    assert_eq!(method.direct_calls.len(), 6000);
    for call in &method.direct_calls {
        assert!(info.stack_map(call.offset + 4).unwrap().landing_pad().is_some());
    }
}
