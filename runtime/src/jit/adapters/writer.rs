//! Writes an adapter's code in terms of the runtime's own classes, methods and objects.

use crate::execute::boxing;
use crate::objects::{ArtField, ArtMethod, Class, Dispatch, Kind, Loader, Obj};
use crate::threads::Thread;
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_dexer::generate::{self, Assembler, Label, Local, Member, Symbol, Test};

/// What a symbol stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    Class(Class),
    Field(ArtField),
    Method(ArtMethod),
}

impl Meaning {
    pub fn addr(self) -> Addr {
        match self {
            Self::Class(class) => class.addr(),
            Self::Field(field) => field.addr(),
            Self::Method(method) => method.addr(),
        }
    }
}

/// An adapter that has been written, and has yet to be defined.
pub(super) struct Draft<'t> {
    pub dex: Vec<u8>,
    /// One for each symbol.
    pub meanings: Vec<Meaning>,
    /// The objects that its class is to hold. Among them is each class that it uses and that could be unloaded.
    pub constants: Vec<Obj<'t>>,
}

/// A value, as far as it is known while the code is written.
#[derive(Clone, Copy)]
pub(super) enum Operand<'t> {
    /// The result of a void method.
    Nothing,
    Local(Local),
    /// The number of this kind that has these bits, or null.
    Literal(Kind, u64),
    Object(Obj<'t>),
}

impl<'t> Operand<'t> {
    pub fn int(value: u32) -> Self {
        Self::Literal(Kind::Int, value.into())
    }

    pub fn reference(object: Option<Obj<'t>>) -> Self {
        object.map_or(Self::Literal(Kind::Reference, 0), Self::Object)
    }

    pub fn object(self) -> Option<Obj<'t>> {
        if let Self::Object(object) = self { Some(object) } else { None }
    }

    pub fn kind(self) -> Kind {
        match self {
            Self::Nothing => Kind::Void,
            Self::Local(local) => Kind::of(local.letter()),
            Self::Literal(kind, _) => kind,
            Self::Object(_) => Kind::Reference,
        }
    }
}

/// A method of the library. A shrunk image may lack it.
pub(super) fn library(class: &str, name: &str, descriptor: &str) -> Option<ArtMethod> {
    Loader::boot().lookup(class.as_bytes())?.method(name, descriptor)
}

/// The shorty of a method with this result and these parameters.
pub(super) fn shorty(result: Kind, parameters: impl IntoIterator<Item = Kind>) -> Vec<u8> {
    [result].into_iter().chain(parameters).map(|kind| kind as u8).collect()
}

/// No suspend point comes while one of these exists, so it may hold objects by their addresses.
pub(super) struct Writer<'t> {
    pub thread: &'t Thread<'t>,
    pub asm: Assembler,
    meanings: Vec<Meaning>,
    constants: Vec<Obj<'t>>,
}

impl<'t> Writer<'t> {
    pub fn new(thread: &'t Thread, asm: Assembler) -> Self {
        Self { thread, asm, meanings: Vec::new(), constants: Vec::new() }
    }

    pub fn parameters(&self) -> Vec<Operand<'t>> {
        self.asm.parameters().into_iter().map(Operand::Local).collect()
    }

    fn symbol(&mut self, meaning: Meaning) -> Symbol {
        let known = self.meanings.iter().position(|&other| other == meaning);
        self.meanings.extend(known.is_none().then_some(meaning));
        Symbol(known.unwrap_or(self.meanings.len() - 1) as u32)
    }

    fn constant(&mut self, object: Obj<'t>) -> usize {
        self.constants.iter().position(|&other| other == object).unwrap_or_else(|| {
            self.constants.push(object);
            self.asm.add_constant()
        })
    }

    pub fn class(&mut self, class: Class) -> Symbol {
        if class.is_unloadable() {
            self.constant(class.object(self.thread));
        }
        self.symbol(Meaning::Class(class))
    }

    fn member(&mut self, owner: Class, meaning: Meaning) -> Member {
        Member { owner: self.class(owner), symbol: self.symbol(meaning) }
    }

    pub fn push(&mut self, operands: &[Operand<'t>]) {
        for &operand in operands {
            match (operand, operand.object().and_then(Obj::as_class)) {
                (_, Some(class)) => {
                    let class = self.class(class);
                    self.asm.class(class);
                }
                (Operand::Object(object), _) => {
                    let number = self.constant(object);
                    self.asm.constant(number);
                }
                (Operand::Local(local), _) => self.asm.load(local),
                (Operand::Literal(kind, bits), _) => self.asm.literal(kind as u8, bits),
                (Operand::Nothing, _) => {}
            }
        }
    }

    /// A new variable, or nothing for `void`.
    pub fn variable(&mut self, kind: Kind) -> Operand<'t> {
        if kind == Kind::Void { Operand::Nothing } else { Operand::Local(self.asm.local(kind as u8)) }
    }

    pub fn assign(&mut self, variable: Operand<'t>, value: Operand<'t>) {
        if let Operand::Local(local) = variable {
            self.push(&[value]);
            self.asm.store(local);
        }
    }

    /// Takes what the last instruction has left on the stack.
    pub fn pop(&mut self, kind: Kind) -> Operand<'t> {
        let variable = self.variable(kind);
        if let Operand::Local(local) = variable {
            self.asm.store(local);
        }
        variable
    }

    pub fn leave(&mut self, result: Operand<'t>) {
        self.push(&[result]);
        self.asm.leave();
    }

    pub fn throw(&mut self, exception: Operand<'t>) {
        self.push(&[exception]);
        self.asm.throw();
    }

    pub fn branch(&mut self, test: Test, operand: Operand<'t>, target: Label) {
        self.push(&[operand]);
        self.asm.branch(test, target);
    }

    /// Goes to `target` if being an instance of `class` meets `test`.
    pub fn branch_on_class(&mut self, test: Test, object: Operand<'t>, class: Class, target: Label) {
        let class = self.class(class);
        self.push(&[object]);
        self.asm.instance_of(class);
        self.asm.branch(test, target);
    }

    pub fn cast(&mut self, object: Operand<'t>, class: Class) -> Operand<'t> {
        let class = self.class(class);
        self.push(&[object]);
        self.asm.cast(class);
        self.pop(Kind::Reference)
    }

    /// Starts a handler for the code between two labels, and returns the exception.
    pub fn catch(&mut self, [from, to]: [Label; 2], class: Option<Class>) -> Operand<'t> {
        let class = class.map(|class| self.class(class));
        self.asm.catch(from, to, class);
        self.pop(Kind::Reference)
    }

    pub fn element(&mut self, array: Operand<'t>, index: u32) -> Operand<'t> {
        self.push(&[array, Operand::int(index)]);
        self.asm.get_element();
        self.pop(Kind::Reference)
    }

    /// Reads `field`, given its holder unless it is static. With a value as well, writes it.
    pub fn access(&mut self, field: ArtField, operands: &[Operand<'t>]) -> Operand<'t> {
        let (member, is_write) =
            (self.member(field.class(), Meaning::Field(field)), operands.len() > usize::from(!field.is_static()));
        self.push(operands);
        self.asm.access(member, field.kind() as u8, field.is_static(), is_write);
        self.pop(if is_write { Kind::Void } else { field.kind() })
    }

    pub fn call(&mut self, dispatch: Dispatch, arguments: &[Operand<'t>]) -> Operand<'t> {
        let (how, method) = match dispatch {
            Dispatch::Static(method) => (generate::Dispatch::Static, method),
            Dispatch::Direct(method) => (generate::Dispatch::Direct, method),
            Dispatch::Virtual(method) => (generate::Dispatch::Virtual, method),
            Dispatch::Interface(method) => (generate::Dispatch::Interface, method),
        };
        let member = self.member(method.class(), Meaning::Method(method));
        let parameters = method.argument_kinds().skip(usize::from(!method.is_static()));
        self.push(arguments);
        self.asm.call(how, member, &shorty(method.result_kind(), parameters));
        self.pop(method.result_kind())
    }

    /// Calls a signature-polymorphic method. The first argument is its receiver.
    pub fn call_polymorphic(&mut self, method: ArtMethod, arguments: &[Operand<'t>], result: Kind) -> Operand<'t> {
        let member = self.member(method.class(), Meaning::Method(method));
        self.push(arguments);
        self.asm.call_polymorphic(member, &shorty(result, arguments[1..].iter().map(|argument| argument.kind())));
        self.pop(result)
    }

    pub fn allocate(&mut self, class: Class) -> Operand<'t> {
        let class = self.class(class);
        self.asm.allocate(class);
        self.pop(Kind::Reference)
    }

    /// Runs `constructor` on `object`. That of a proxy class only stands for that of `Proxy`.
    pub fn initialize(&mut self, object: Operand<'t>, constructor: ArtMethod, arguments: &[Operand<'t>]) {
        self.call(Dispatch::Direct(constructor.unproxied()), &[&[object], arguments].concat());
    }

    /// Throws an exception of the library, made by `constructor`, whose cause is `cause`.
    pub fn throw_wrapped(&mut self, constructor: ArtMethod, cause: Operand<'t>) {
        let wrapper = self.allocate(constructor.class());
        self.initialize(wrapper, constructor, &[cause]);
        self.throw(wrapper);
    }

    /// `value`, which is of `kind`, as an object: a primitive in its box, and `void` as null.
    pub fn boxed(&mut self, value: Operand<'t>, kind: Kind) -> Operand<'t> {
        match boxing::wrapper(kind) {
            Some((_, value_of)) => self.call(Dispatch::Static(value_of), &[value]),
            None if kind == Kind::Void => Operand::reference(None),
            None => value,
        }
    }

    /// The reverse, for an object that is known to be of the right class.
    pub fn unboxed(&mut self, object: Operand<'t>, kind: Kind) -> Operand<'t> {
        boxing::wrapper(kind).map_or(object, |(value, _)| self.access(value, &[object]))
    }

    pub fn finish(self) -> Option<Draft<'t>> {
        Some(Draft { dex: self.asm.finish().ok()?, meanings: self.meanings, constants: self.constants })
    }
}
