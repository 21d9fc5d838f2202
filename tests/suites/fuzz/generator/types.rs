//! The Java types that programs use.

use std::fmt;

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    Boolean,
    Byte,
    Short,
    Char,
    Int,
    Long,
    Float,
    Double,
    String,
    Integer,
    /// The root of the program's class hierarchy.
    Node,
    /// An interface of `Node` and of the record `Pair`.
    Shape,
    /// Often null. It never holds an `Object[]`, which could contain itself, or a string that is not a literal, whose
    /// identity Java leaves open.
    Object,
    Function(&'static Function),
    Array(&'static Type),
}

/// A functional interface.
#[derive(PartialEq)]
pub struct Function {
    pub name: &'static str,
    pub method: &'static str,
    pub parameters: &'static [Type],
    pub result: Type,
    /// The allowance of each of its lambdas, which can therefore call only those of cheaper interfaces.
    pub cost: i64,
}

/// The program's own, a generic one that boxes, and one that the library implements too.
pub const FUNCTIONS: [Function; 3] = [
    Function { name: "Op", method: "apply", parameters: &[Type::Int, Type::Long], result: Type::Long, cost: 16 },
    Function {
        name: "Function<Integer, Integer>",
        method: "apply",
        parameters: &[Type::Integer],
        result: Type::Integer,
        cost: 50,
    },
    Function {
        name: "IntBinaryOperator",
        method: "applyAsInt",
        parameters: &[Type::Int, Type::Int],
        result: Type::Int,
        cost: 150,
    },
];

pub const PRIMITIVES: [Type; 8] =
    [Type::Boolean, Type::Byte, Type::Short, Type::Char, Type::Int, Type::Long, Type::Float, Type::Double];
pub const INTS: Type = Type::Array(&Type::Int);
const NODES: Type = Type::Array(&Type::Node);
pub const OBJECTS: Type = Type::Array(&Type::Object);

/// The types that every program has, and that a template's hole may name.
pub fn common() -> impl Iterator<Item = Type> {
    let references = [Type::String, Type::Integer, Type::Node, Type::Shape, Type::Object, INTS, NODES, OBJECTS];
    PRIMITIVES.into_iter().chain(references).chain(FUNCTIONS.iter().map(Type::Function))
}

/// The common types and a few more arrays, each repeated by its weight in this program.
pub fn palette(rng: &mut Rng) -> Vec<Type> {
    let mut arrays: Vec<Type> = PRIMITIVES.iter().chain(&[INTS]).map(Type::Array).collect();
    rng.shuffle(&mut arrays);
    let mut palette = Vec::new();
    for ty in common().chain(arrays.into_iter().take(2)) {
        let weight = match ty {
            Type::Int => 10,
            Type::Long | Type::Node | INTS => 3,
            _ => 1,
        };
        palette.extend(std::iter::repeat_n(ty, if rng.u32(..5) == 0 { 5 * weight } else { weight }));
    }
    palette
}

impl Type {
    pub fn is_primitive(self) -> bool {
        PRIMITIVES.contains(&self)
    }

    pub fn is_integral(self) -> bool {
        matches!(self, Self::Byte | Self::Short | Self::Char | Self::Int | Self::Long)
    }

    pub fn element(self) -> Option<Self> {
        if let Self::Array(element) = self { Some(*element) } else { None }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Boolean => "boolean",
            Self::Byte => "byte",
            Self::Short => "short",
            Self::Char => "char",
            Self::Int => "int",
            Self::Long => "long",
            Self::Float => "float",
            Self::Double => "double",
            Self::String => "String",
            Self::Integer => "Integer",
            Self::Node => "Node",
            Self::Shape => "Shape",
            Self::Object => "Object",
            Self::Function(function) => function.name,
            Self::Array(element) => return write!(f, "{element}[]"),
        })
    }
}

impl Function {
    /// The template of a call on `receiver`.
    pub fn call_on(&self, receiver: &str) -> String {
        format!("{receiver}.{}({})", self.method, holes(self.parameters))
    }
}

/// The template of an argument list.
pub fn holes(types: &[Type]) -> String {
    types.iter().map(|ty| format!("`{ty}`")).collect::<Vec<_>>().join(", ")
}
