//! Java types, and the two questions asked of them: is one assignable to another, and what do two have in common?
//!
//! Two choices shape the answers. An interface counts as `Object`, as on the JVM, so the runtime checks the receiver
//! of an interface call. A class is *absent* if it or any supertype cannot be found. It then has no instances, so a
//! value of its type is null and fits anywhere; in return nothing but null fits it. Code compiled against a library
//! that was later left out obeys both halves, because every subtype of an absent class is absent too.

use alloc::collections::BTreeMap;
use alloc::string::{String, ToString};
use alloc::vec;
use alloc::vec::Vec;

use super::ClassPath;
use crate::access::ACC_INTERFACE;
use crate::{DexFile, TypeIdx, pretty};

/// A primitive, class or array type: the number of its element type, above eight bits of array dimensions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Type(u32);

macro_rules! well_known {
    ($($number:literal $name:ident $descriptor:literal,)*) => {
        impl Type { $(pub const $name: Self = Self::of_element($number);)* }
        const WELL_KNOWN: &[&[u8]] = &[$($descriptor),*];
    };
}

well_known! {
    0 VOID b"V",
    1 BOOLEAN b"Z",
    2 BYTE b"B",
    3 CHAR b"C",
    4 SHORT b"S",
    5 INT b"I",
    6 FLOAT b"F",
    7 LONG b"J",
    8 DOUBLE b"D",
    9 OBJECT b"Ljava/lang/Object;",
    10 STRING b"Ljava/lang/String;",
    11 CLASS b"Ljava/lang/Class;",
    12 THROWABLE b"Ljava/lang/Throwable;",
    13 METHOD_HANDLE b"Ljava/lang/invoke/MethodHandle;",
    14 METHOD_TYPE b"Ljava/lang/invoke/MethodType;",
    15 VAR_HANDLE b"Ljava/lang/invoke/VarHandle;",
}

impl Type {
    const fn of_element(number: usize) -> Self {
        Self((number as u32) << 8)
    }

    fn element_number(self) -> usize {
        (self.0 >> 8) as usize
    }

    fn dimensions(self) -> u8 {
        self.0 as u8
    }

    fn with_dimensions(self, dimensions: u8) -> Self {
        Self(self.0 & !0xff | u32::from(dimensions))
    }

    fn has_primitive_element(self) -> bool {
        self.element_number() < Self::OBJECT.element_number()
    }

    /// How many times the type is an array of references: 1 for both `String[]` and `int[][]`.
    fn reference_dimensions(self) -> u8 {
        self.dimensions().saturating_sub(self.has_primitive_element().into())
    }

    pub fn is_reference(self) -> bool {
        self.dimensions() > 0 || !self.has_primitive_element()
    }

    pub fn is_wide(self) -> bool {
        matches!(self, Self::LONG | Self::DOUBLE)
    }

    /// The type of an array's entries.
    pub fn component(self) -> Option<Self> {
        self.dimensions().checked_sub(1).map(|dimensions| self.with_dimensions(dimensions))
    }
}

/// What is known of an element type.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    NotAsked,
    /// Its supertypes are being looked up. Meeting it again means that the hierarchy has a cycle.
    Loading,
    Absent,
    /// `depth` is its number of superclasses. `Object` and the primitives are their own superclass.
    Present {
        superclass: usize,
        depth: u32,
        is_interface: bool,
    },
}

/// A class whose supertypes are being looked up.
struct Pending {
    class: usize,
    superclass: usize,
    is_interface: bool,
    unchecked: Vec<usize>,
}

pub(super) struct Hierarchy<'a, 'p> {
    dex: DexFile<'a>,
    class_path: &'p mut dyn ClassPath<'a>,
    elements: Vec<(&'a [u8], Status)>,
    numbers: BTreeMap<&'a [u8], usize>,
    by_index: Vec<Option<Type>>,
}

impl<'a, 'p> Hierarchy<'a, 'p> {
    pub fn new(dex: DexFile<'a>, class_path: &'p mut dyn ClassPath<'a>) -> Self {
        let by_index = vec![None; dex.type_count() as usize];
        let mut this = Self { dex, class_path, elements: Vec::new(), numbers: BTreeMap::new(), by_index };
        for descriptor in WELL_KNOWN {
            let number = this.intern(descriptor);
            if number <= Type::OBJECT.element_number() {
                this.elements[number].1 = Status::Present { superclass: number, depth: 0, is_interface: false };
            }
        }
        this
    }

    fn intern(&mut self, descriptor: &'a [u8]) -> usize {
        *self.numbers.entry(descriptor).or_insert_with(|| {
            self.elements.push((descriptor, Status::NotAsked));
            self.elements.len() - 1
        })
    }

    /// The type that an index in the file names. This looks up no class.
    pub fn get(&mut self, idx: TypeIdx) -> Type {
        if let Some(&Some(known)) = self.by_index.get(idx.index()) {
            return known;
        }
        let descriptor = self.dex.type_descriptor(idx);
        let dimensions = descriptor.iter().take_while(|&&byte| byte == b'[').count();
        let ty = Type::of_element(self.intern(&descriptor[dimensions..])).with_dimensions(dimensions as u8);
        if let Some(slot) = self.by_index.get_mut(idx.index()) {
            *slot = Some(ty);
        }
        ty
    }

    pub fn name(&self, ty: Type) -> String {
        pretty::descriptor(self.elements[ty.element_number()].0).to_string() + &"[]".repeat(ty.dimensions().into())
    }

    pub fn absent_classes(&self) -> impl Iterator<Item = &'a [u8]> {
        self.elements.iter().filter(|(_, status)| *status == Status::Absent).map(|&(descriptor, _)| descriptor)
    }

    /// Settles whether a class is present, depth first. The stack is explicit since the depth is the file's to choose.
    fn load(&mut self, class: usize) -> Status {
        let mut stack: Vec<Pending> = Vec::new();
        if self.elements[class].1 == Status::NotAsked {
            stack.extend(self.start_loading(class));
        }
        while let Some(top) = stack.last_mut() {
            let status = match top.unchecked.last().map(|&next| (next, self.elements[next].1)) {
                Some((next, Status::NotAsked)) => {
                    stack.extend(self.start_loading(next));
                    continue;
                }
                Some((_, Status::Present { .. })) => {
                    top.unchecked.pop();
                    continue;
                }
                Some((_, Status::Loading | Status::Absent)) => Status::Absent,
                None => {
                    let depth = self.parent(top.superclass).1 + 1;
                    Status::Present { superclass: top.superclass, depth, is_interface: top.is_interface }
                }
            };
            self.elements[top.class].1 = status;
            stack.pop();
        }
        self.elements[class].1
    }

    fn start_loading(&mut self, class: usize) -> Option<Pending> {
        self.elements[class].1 = Status::Absent;
        let def = self.class_path.find_class(self.elements[class].0)?;
        self.elements[class].1 = Status::Loading;
        let mut number = |idx| self.intern(def.dex().type_descriptor(idx));
        let superclass = def.superclass.map_or(Type::OBJECT.element_number(), &mut number);
        let unchecked = def.interfaces().map(number).chain([superclass]).collect();
        Some(Pending { class, superclass, is_interface: def.access_flags & ACC_INTERFACE != 0, unchecked })
    }

    /// The superclass of a present class, and the class's own depth.
    fn parent(&self, class: usize) -> (usize, u32) {
        match self.elements[class].1 {
            Status::Present { superclass, depth, .. } => (superclass, depth),
            _ => (class, 0),
        }
    }

    /// The nearest superclass that two present classes share.
    fn common_superclass(&self, mut a: usize, mut b: usize) -> usize {
        while a != b {
            match (self.parent(a), self.parent(b)) {
                ((_, 0), _) | (_, (_, 0)) => return Type::OBJECT.element_number(),
                ((above_a, depth_a), (_, depth_b)) if depth_a >= depth_b => a = above_a,
                (_, (above_b, _)) => b = above_b,
            }
        }
        a
    }

    /// Whether the type is an absent class, or an array of one.
    pub fn is_absent(&mut self, ty: Type) -> bool {
        self.load(ty.element_number()) == Status::Absent
    }

    /// Whether the type says no more than `Object` with the same dimensions does.
    fn is_like_object(&mut self, ty: Type) -> bool {
        let number = ty.element_number();
        number == Type::OBJECT.element_number()
            || matches!(self.load(number), Status::Present { is_interface: true, .. })
    }

    /// Whether a reference of type `from` may be used as a `to`.
    pub fn is_assignable(&mut self, from: Type, to: Type) -> bool {
        if from == to || (self.is_like_object(to) && from.reference_dimensions() >= to.dimensions()) {
            return true;
        }
        if self.is_absent(from) {
            return true;
        }
        from.dimensions() == to.dimensions()
            && !from.has_primitive_element()
            && self.common_superclass(from.element_number(), to.element_number()) == to.element_number()
    }

    /// The most precise type to which both reference types are assignable. It prefers `old`, so that merging settles.
    pub fn join(&mut self, old: Type, new: Type) -> Type {
        if old == new || old == Type::OBJECT || self.is_absent(new) {
            old
        } else if self.is_absent(old) {
            new
        } else if old.dimensions() == new.dimensions() && !old.has_primitive_element() && !new.has_primitive_element() {
            let element = self.common_superclass(old.element_number(), new.element_number());
            Type::of_element(element).with_dimensions(old.dimensions())
        } else {
            Type::OBJECT.with_dimensions(old.reference_dimensions().min(new.reference_dimensions()))
        }
    }
}
