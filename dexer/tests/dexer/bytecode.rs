//! Bytecode from compilers other than javac 17: older, newer, stranger and wrong.

use burin_dexer::ClassFile;

use crate::assembler::Assembler;
use crate::listing::listing;
use crate::machine::Machine;
use crate::support::{assert_listing, error, translate};

const ACONST_NULL: u8 = 0x01;
const ICONST_0: u8 = 0x03;
const ICONST_1: u8 = 0x04;
const LCONST_0: u8 = 0x09;
const BIPUSH: u8 = 0x10;
const LDC: u8 = 0x12;
const ILOAD_0: u8 = 0x1a;
const ILOAD_1: u8 = 0x1b;
const ALOAD_0: u8 = 0x2a;
const ALOAD_1: u8 = 0x2b;
const ISTORE_0: u8 = 0x3b;
const ASTORE_1: u8 = 0x4c;
const ASTORE_2: u8 = 0x4d;
const ASTORE_3: u8 = 0x4e;
const POP: u8 = 0x57;
const DUP_X2: u8 = 0x5b;
const DUP2_X1: u8 = 0x5d;
const SWAP: u8 = 0x5f;
const ISUB: u8 = 0x64;
const IMUL: u8 = 0x68;
const IDIV: u8 = 0x6c;
const IINC: u8 = 0x84;
const IFEQ: u8 = 0x99;
const IFGT: u8 = 0x9d;
const GOTO: u8 = 0xa7;
const JSR: u8 = 0xa8;
const RET: u8 = 0xa9;
const IRETURN: u8 = 0xac;
const RETURN: u8 = 0xb1;
const INVOKEDYNAMIC: u8 = 0xba;
const ATHROW: u8 = 0xbf;

const LOOKUP: &str = "Ljava/lang/invoke/MethodHandles$Lookup;Ljava/lang/String;";

/// A Java 1.1 class with the one method `int f(int)`.
fn old_class(code: &[u8], handlers: &[[u16; 3]]) -> [ClassFile; 1] {
    [Assembler::new("Old", 45).method("f", "(I)I", code, handlers).finish()]
}

fn results<const N: usize>(code: &[&[u8]], handlers: &[[u16; 3]], arguments: [i32; N]) -> [Option<i64>; N] {
    let dex = translate(&old_class(&code.concat(), handlers), &[]);
    arguments.map(|argument| Machine::new(&dex).call(b"f", &[argument]).ok())
}

#[test]
fn nested_subroutines_return_to_each_caller() {
    let code: &[&[u8]] = &[
        &[JSR, 0, 8, JSR, 0, 5, ILOAD_0, IRETURN],
        // 8: calls the next one twice, then adds one.
        &[ASTORE_1, JSR, 0, 11, JSR, 0, 8, IINC, 0, 1, RET, 1],
        // 20: multiplies by ten.
        &[ASTORE_2, ILOAD_0, BIPUSH, 10, IMUL, ISTORE_0, RET, 2],
    ];
    assert_eq!(results(code, &[], [7]), [Some(70_101)]);
}

#[test]
fn a_finally_subroutine_runs_on_both_ways_out() {
    let code: &[&[u8]] = &[
        // try { x = 100 / x; }
        &[BIPUSH, 100, ILOAD_0, IDIV, ISTORE_0, JSR, 0, 11, ILOAD_0, IRETURN],
        // 10: the way out for an exception.
        &[ASTORE_1, JSR, 0, 5, ALOAD_1, ATHROW],
        // 16: finally { x += 3; }
        &[ASTORE_3, IINC, 0, 3, RET, 3],
        // 22: an outer catch.
        &[POP, ILOAD_0, IRETURN],
    ];
    assert_eq!(results(code, &[[0, 5, 10], [0, 22, 22]], [5, 0]), [Some(23), Some(3)]);
}

#[test]
fn a_subroutine_left_by_a_jump_can_be_called_again() {
    let code: &[&[u8]] =
        &[&[JSR, 0, 5, ILOAD_0, IRETURN], &[ASTORE_1, IINC, 0, 0xfd, ILOAD_0, IFGT, 0xff, 0xf6, RET, 1]];
    assert_eq!(results(code, &[], [10]), [Some(-2)]);
}

#[test]
fn a_handler_may_also_be_reached_by_falling_into_it() {
    let code: &[&[u8]] = &[&[BIPUSH, 12, ILOAD_0, IDIV, ISTORE_0, ACONST_NULL], &[POP, IINC, 0, 1, ILOAD_0, IRETURN]];
    assert_eq!(results(code, &[[0, 5, 6]], [4, 0]), [Some(4), Some(1)]);
}

#[test]
fn a_loop_may_shuffle_the_stack() {
    let code: &[&[u8]] = &[&[BIPUSH, 10, ILOAD_0], &[SWAP, IINC, 0, 0xff, ILOAD_0, IFGT, 0xff, 0xfb], &[ISUB, IRETURN]];
    assert_eq!(results(code, &[], [2, 3]), [Some(8), Some(-7)]);
}

#[test]
fn deep_duplicates_keep_their_order() {
    // 2 3 x, then x 2 3 x, then x 3 x 2 3 x.
    let code: &[&[u8]] = &[&[BIPUSH, 2, BIPUSH, 3, ILOAD_0, DUP_X2, DUP2_X1], &[ISUB, IMUL, ISUB, IMUL, ISUB, IRETURN]];
    assert_eq!(results(code, &[], [10]), [Some(10 - 3 * (10 - 2 * (3 - 10)))]);
}

#[test]
fn unreachable_code_is_dropped_unread() {
    assert_eq!(results(&[&[ILOAD_0, IRETURN, POP, ATHROW, IDIV]], &[], [6]), [Some(6)]);
}

#[test]
fn wrong_code_is_refused_by_name() {
    let cases: [(&[u8], &str); 8] = [
        (&[IRETURN], "an instruction does not find its operand on the stack"),
        (&[LCONST_0, POP, ICONST_0, IRETURN], "an instruction does not find its operand on the stack"),
        (&[ILOAD_1, IRETURN], "a local variable is read before it is set"),
        (&[ILOAD_0], "execution can run off the end of the code"),
        (&[GOTO, 0, 1], "a jump to offset 1, where no instruction starts"),
        (&[ICONST_1, ILOAD_0, IFEQ, 0, 4, ICONST_0, IRETURN], "two paths meet with different operand stacks"),
        (&[RET, 0], "`ret` uses variable 0, which holds no return address"),
        (&[0xca], "unknown opcode 0xca at offset 0"),
    ];
    for (code, message) in cases {
        assert_eq!(error(&old_class(code, &[]), &[]), format!("Old.class: Old.f(I)I: {message}"));
    }
}

#[test]
fn unknown_call_sites_and_handle_constants_are_kept() {
    let mut class = Assembler::new("Custom", 55);
    let handle = class.handle("link", &format!("({LOOKUP}Ljava/lang/invoke/MethodType;I)Ljava/lang/invoke/CallSite;"));
    let argument = class.constant(3, &42i32.to_be_bytes());
    let pair = [class.bootstrap(handle, &[argument]), class.name_and_type("twice", "(I)I")];
    let call = [INVOKEDYNAMIC, 0, class.entry(18, &pair) as u8, 0, 0];
    let descriptor = class.text("(J)V");
    let loads = [LDC, handle as u8, LDC, class.entry(16, &[descriptor]) as u8];
    class.method("f", "(I)I", &[&loads[..], &[ILOAD_0], &call, &call, &[IRETURN]].concat(), &[]);
    assert_listing("Custom.txt", &listing(&translate(&[class.finish()], &[])));
}

/// The dynamic constant for `owner.of(arguments)`, as javac 21 writes it.
fn factory_constant(class: &mut Assembler, owner: &str, arguments: &[u16]) -> u16 {
    let mut handle = |owner: &str, name: &str| {
        let pair = [class.class(owner), class.name_and_type(name, "()Ljava/lang/Object;")];
        let method = class.entry(10, &pair).to_be_bytes();
        class.constant(15, &[6, method[0], method[1]])
    };
    let (invoke, of) = (handle("java/lang/invoke/ConstantBootstraps", "invoke"), handle(owner, "of"));
    let pair =
        [class.bootstrap(invoke, &[&[of], arguments].concat()), class.name_and_type("invoke", &format!("L{owner};"))];
    class.entry(17, &pair)
}

#[test]
fn a_java_21_switch_may_have_any_kind_of_label() {
    let mut class = Assembler::new("Labels", 65);
    let [enum_class, constant, text] = ["java.lang.Thread$State", "NEW", "text"].map(|text| {
        let text = class.text(text);
        class.entry(8, &[text])
    });
    let enum_class = factory_constant(&mut class, "java/lang/constant/ClassDesc", &[enum_class]);
    let labels = [
        factory_constant(&mut class, "java/lang/Enum$EnumDesc", &[enum_class, constant]),
        text,
        class.constant(3, &[0, 0, 0, 9]),
    ];
    let pair = [class.class("java/lang/runtime/SwitchBootstraps"), class.name_and_type("typeSwitch", "()V")];
    let method = class.entry(10, &pair) as u8;
    let handle = class.constant(15, &[6, 0, method]);
    let pair = [class.bootstrap(handle, &labels), class.name_and_type("typeSwitch", "(Ljava/lang/Object;I)I")];
    let code = [ALOAD_0, ILOAD_1, INVOKEDYNAMIC, 0, class.entry(18, &pair) as u8, 0, 0, IRETURN];
    class.method("f", "(Ljava/lang/Object;I)I", &code, &[]);
    assert_listing("Labels.txt", &listing(&translate(&[class.finish()], &[])));
}

#[test]
fn a_dynamic_constant_becomes_a_call_site() {
    let mut class = Assembler::new("New", 61);
    let constant = factory_constant(&mut class, "java/util/List", &[]) as u8;
    let class = class.method("f", "()V", &[LDC, constant, RETURN], &[]).finish();
    // `translate` would also show the file to dexdump, which cannot print an array among a call site's arguments.
    let files = burin_dexer::dex(&[class], &Default::default()).unwrap();
    let file = burin_dex::DexFile::parse(&files[0]).unwrap();
    file.validate().unwrap();
    assert_eq!(file.call_site_count(), 1);
}

#[test]
fn the_first_of_two_classes_with_one_name_wins() {
    let classes = [old_class(&[ICONST_1, IRETURN], &[]), old_class(&[ICONST_0, IRETURN], &[])].concat();
    assert_eq!(Machine::new(&translate(&classes, &[])).call(b"f", &[0]), Ok(1));
}

#[test]
fn impossible_classes_are_refused() {
    let cycle = [Assembler::new("A", 50).extending("B").finish(), Assembler::new("B", 50).extending("A").finish()];
    assert_eq!(error(&cycle, &[]), format!("{}: B is its own supertype", cycle[1].origin));
    let twice = Assembler::new("A", 50).method("f", "()V", &[RETURN], &[]).method("f", "()V", &[RETURN], &[]).finish();
    assert_eq!(error(&[twice], &[]), "A.class: A.f()V is declared twice");
}
