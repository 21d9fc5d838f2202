//! The templates of expressions, by the type of their value. [`Generator::fill`](super::Generator::fill) explains the
//! holes.
//!
//! Only functions whose result Java specifies to the bit are here: no `Math.sin`, and no raw bits of a NaN.

use super::types::{INTS, OBJECTS, Type};

/// The forms of one type's expressions.
#[derive(Default)]
pub struct Operators {
    /// The language's own, which make up most of a program.
    pub plain: &'static [&'static str],
    /// Library methods, many of which a compiler expands in place.
    pub library: &'static [&'static str],
    /// Those that may well throw.
    pub daring: &'static [&'static str],
}

pub fn of(ty: Type) -> Operators {
    let (plain, library, daring): (&[&str], &[&str], &[&str]) = match ty {
        Type::Boolean => (CONDITIONS, PREDICATES, &["((Boolean) `Object`).booleanValue()"]),
        Type::Byte => (&["((byte) `number`)", "((byte) `int`)", "((byte) (`int` >> `shift`))"], &[], &[]),
        Type::Short => (&["((short) `number`)", "((short) `int`)"], &["Short.reverseBytes(`short`)"], &[]),
        Type::Char => (
            &["((char) `number`)", "((char) `int`)"],
            &["Character.reverseBytes(`char`)", "(`String` + \"abcd\").charAt(`int` & 3)"],
            &["`String`.charAt(`int` % 5)"],
        ),
        Type::Int => (INT, INT_LIBRARY, INT_DARING),
        Type::Long => (LONG, LONG_LIBRARY, LONG_DARING),
        Type::Float => (FLOATING, FLOAT_LIBRARY, &[]),
        Type::Double => (FLOATING, DOUBLE_LIBRARY, &[]),
        Type::String => (CONCATENATIONS, STRING_LIBRARY, &["`String`.substring(`int` % 4)", "((String) `Object`)"]),
        Type::Integer => (&["((Integer) `int`)", "Integer.valueOf(`int` & 255)"], &[], &["((Integer) `Object`)"]),
        Type::Node => {
            (NODE, &[], &["`Node`.next", "((Node) `Object`)", "((Node) (`class`) `Node`)", "((Node) `Shape`)"])
        }
        Type::Shape => (&["((Shape) `Node`)", "((Shape) new Pair(`int`, `long`))"], &[], &["((Shape) `Object`)"]),
        Type::Object => (OBJECT, &[], &[]),
        Type::Function(_) => (&[], &[], &[]),
        OBJECTS => (
            &["(new Object[4 + (`int` & 3)])", "(new Object[] {`Object`, `Object`, null, `Node`})"],
            &["`T`.clone()"],
            &["((Object[]) `Node[]`)", "((Object[]) new Integer[4])", "((Object[]) new Shape[5])"],
        ),
        Type::Array(&Type::Node) => (
            &["(new Node[] {`E`, `E`, `E`, `E`})"],
            &["`T`.clone()"],
            &["(new Node[4])", "((Node[]) `Object[]`)", "((Node[]) new A[] {new A(1), new A(2), new A(3), new A(4)})"],
        ),
        Type::Array(&INTS) => {
            (&["(new int[4][4 + (`int` & 3)])", "(new int[][] {`E`, `E`, `E`, `E`})"], &[], &["(new int[4][])"])
        }
        Type::Array(_) => (ARRAY, ARRAY_LIBRARY, &["(new `element`[`int` % 5])", "((`type`) `Object`)"]),
    };
    Operators { plain, library, daring }
}

const CONDITIONS: &[&str] = &[
    "(`int` `compare` `int`)",
    "(`int` `compare` `int`)",
    "(`int` `compare` 0)",
    "(`long` `compare` `long`)",
    "(`number` `compare` `number`)",
    "(`float` `compare` `float`)",
    "(!(`double` `compare` `double`))",
    "((`int` & 1) == 0)",
    "((`int` & (1 << `shift`)) != 0)",
    "((`long` & (1L << `shift`)) == 0)",
    "(`int` % `divisor` == 0)",
    "(!`boolean`)",
    "(`boolean` && `boolean`)",
    "(`boolean` || `boolean`)",
    "(`boolean` `bitwise` `boolean`)",
    "(`boolean` == `boolean`)",
    "(`Node` == `Node`)",
    "(`Object` != `Object`)",
    "(`Node`.next == null)",
    "(`Node` instanceof `class`)",
    "(`Object` instanceof Shape)",
    "(`Shape` instanceof Pair)",
];

const PREDICATES: &[&str] = &[
    "`String`.equals(`String`)",
    "`String`.equals(`Object`)",
    "`String`.startsWith(`String`)",
    "`String`.isEmpty()",
    "Arrays.equals(`int[]`, `int[]`)",
    "Double.isNaN(`double`)",
    "Float.isInfinite(`float`)",
    "(`Integer` == `Integer`)",
    "`Integer`.equals(`Object`)",
    "`Shape`.equals(`Shape`)",
    "(`Node`.getClass() == `class`.class)",
    "(`Object` instanceof int[])",
    "(`Object[]` instanceof Shape[])",
    "(Integer.compareUnsigned(`int`, `int`) < 0)",
];

const INT: &[&str] = &[
    "(`int` + `int`)",
    "(`int` - `int`)",
    "(`int` * `int`)",
    "(`int` + `constant`)",
    "(`constant` - `int`)",
    "(`int` * `constant`)",
    "(`int` + `int` * `int`)",
    "(`int` `bitwise` `int`)",
    "(`int` `bitwise` `constant`)",
    "(`int` `bitwise` ~`int`)",
    "(`int` / `divisor`)",
    "(`int` % `divisor`)",
    "(`int` / (`int` | 1))",
    "(`int` % (`int` | 1))",
    "(`int` `shifted` `shift`)",
    "(`int` `shifted` `int`)",
    "(`int` << `shift` `shifted` `shift`)",
    "(`int` - (`int` `shifted` `shift`))",
    "(`int` >>> `shift` & 255)",
    "(-`int`)",
    "(~`int`)",
    "((int) `number`)",
    "((int) (`long` >>> 32))",
    "(`byte` & 255)",
    "(`short` + `char`)",
    "(`boolean` ? 1 : 0)",
    "`Node`.id",
    "`int[]`.length",
    "`holder`",
];

const INT_LIBRARY: &[&str] = &[
    "Math.abs(`int`)",
    "Math.min(`int`, `int`)",
    "Math.max(`int`, `int`)",
    "Math.floorDiv(`int`, `divisor`)",
    "Math.floorMod(`int`, `divisor`)",
    "Math.round(`float`)",
    "Integer.`count`(`int`)",
    "Long.`count`(`long`)",
    "Integer.`permute`(`int`)",
    "Integer.rotateLeft(`int`, `shift`)",
    "Integer.rotateRight(`int`, `int`)",
    "Integer.compare(`int`, `int`)",
    "Integer.divideUnsigned(`int`, `divisor`)",
    "Integer.remainderUnsigned(`int`, `divisor`)",
    "Long.compare(`long`, `long`)",
    "Float.compare(`float`, `float`)",
    "Double.compare(`double`, `double`)",
    "Float.floatToIntBits(`float`)",
    "((int) `Integer`)",
    "`String`.length()",
    "`String`.hashCode()",
    "`String`.compareTo(`String`)",
    "`String`.indexOf(`String`)",
    "`String`.indexOf('a' + (`int` & 3), `int` % 9)",
    "`String`.lastIndexOf('b')",
    "Arrays.hashCode(`int[]`)",
    "Arrays.mismatch(`int[]`, `int[]`)",
    "`Shape`.hashCode()",
];

const INT_DARING: &[&str] = &[
    "(`int` / `int`)",
    "(`int` % (`int` & 3))",
    "Math.addExact(`int`, `int`)",
    "Math.multiplyExact(`int`, `int`)",
    "Math.toIntExact(`long`)",
    "Objects.checkIndex(`int` % 9, `int` & 15)",
    "((Pair) `Shape`).x()",
    "((int) `Object`)",
    "Broken.VALUE",
];

const LONG: &[&str] = &[
    "(`long` + `long`)",
    "(`long` - `long`)",
    "(`long` * `long`)",
    "(`long` + `int`)",
    "(`long` + `constant`)",
    "(`long` * `constant`)",
    "(`long` - `long` * `long`)",
    "((long) `int` * `int`)",
    "(`int` & 0xffffffffL)",
    "(`long` `bitwise` `long`)",
    "(`long` `bitwise` `constant`)",
    "(`long` / `long divisor`)",
    "(`long` % `long divisor`)",
    "(`long` / (`long` | 1))",
    "(`long` % (`int` | 1))",
    "(`long` `shifted` `shift`)",
    "(`long` `shifted` `int`)",
    "(`long` << `shift` `shifted` `shift`)",
    "(`long` `bitwise` `long` `shifted` `shift`)",
    "(-`long`)",
    "(~`long`)",
    "((long) `number`)",
];

const LONG_LIBRARY: &[&str] = &[
    "Math.abs(`long`)",
    "Math.min(`long`, `long`)",
    "Math.max(`long`, `long`)",
    "Math.multiplyHigh(`long`, `long`)",
    "Math.floorMod(`long`, `long divisor`)",
    "Math.round(`double`)",
    "Long.`permute`(`long`)",
    "Long.rotateLeft(`long`, `int`)",
    "Long.rotateRight(`long`, `shift`)",
    "Long.divideUnsigned(`long`, `long divisor`)",
    "Long.valueOf(`long`).longValue()",
    "Double.doubleToLongBits(`double`)",
];

const LONG_DARING: &[&str] =
    &["(`long` / `long`)", "(`long` % (`int` & 3))", "Math.subtractExact(`long`, `long`)", "((Pair) `Shape`).y()"];

const FLOATING: &[&str] = &[
    "(`T` + `T`)",
    "(`T` - `T`)",
    "(`T` * `T`)",
    "(`T` / `T`)",
    "(`T` % 7)",
    "(`T` + `constant`)",
    "(`T` * `constant`)",
    "(`T` / `constant`)",
    "(`T` * `T` + `T`)",
    "(-`T`)",
    "((`type`) `number`)",
    "((`type`) `int`)",
];

const FLOAT_LIBRARY: &[&str] = &[
    "Math.abs(`float`)",
    "Math.min(`float`, `float`)",
    "Math.max(`float`, `float`)",
    "Math.signum(`float`)",
    "((float) Math.sqrt(`float`))",
    "Float.intBitsToFloat(`int`)",
];

const DOUBLE_LIBRARY: &[&str] = &[
    "Math.abs(`double`)",
    "Math.min(`double`, `double`)",
    "Math.max(`double`, `double`)",
    "Math.sqrt(`double`)",
    "Math.floor(`double`)",
    "Math.ceil(`double`)",
    "Math.rint(`double`)",
    "Double.valueOf(`double`).doubleValue()",
    "Double.longBitsToDouble(`long`)",
];

const CONCATENATIONS: &[&str] = &[
    "clip(`String` + `String`)",
    "clip(`String` + `int`)",
    "clip(`char` + `String` + `boolean`)",
    "clip(`long` + \":\" + `Integer`)",
];

const STRING_LIBRARY: &[&str] = &[
    "String.valueOf(`int`)",
    "Long.toHexString(`long`)",
    "clip(`String`.concat(`String`))",
    "`String`.replace('a', `char`)",
    "new String(`String`.toCharArray())",
    "clip(new StringBuilder(`String`).append(`char`).append(`long`).toString())",
    "clip(new StringBuilder().append(`int`).append(`String`).reverse().toString())",
];

const NODE: &[&str] = &[
    "((Node) new `class`(`int`))",
    "((Node) new `class`(`int`))",
    "(new Node(`int`))",
    "or(`Node`.next, `Node`)",
    "(Main.round > 0 ? new Late(`int`) : `Node`)",
];

const OBJECT: &[&str] = &[
    "((Object) `Node`)",
    "((Object) `Shape`)",
    "((Object) `Integer`)",
    "((Object) `int[]`)",
    "((Object) `Node`.next)",
    "((Object) null)",
];

const ARRAY: &[&str] =
    &["(new `element`[4])", "(new `element`[4 + (`int` & 15)])", "(new `type` {`E`, `E`, `E`, `E`})"];

const ARRAY_LIBRARY: &[&str] = &["`T`.clone()", "Arrays.copyOf(`T`, 4 + (`int` & 31))"];
