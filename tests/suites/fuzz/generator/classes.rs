//! The classes around `Main`: a hierarchy to devirtualise, and initialisers whose order shows.

use super::scope::{Access, Variable};
use super::types::{self, INTS, PRIMITIVES, Type};
use super::{Callable, Generator, LATE_CLASS};

/// The classes of nodes that the compiler sees. `A` extends `Node`, and each later one extends one before it.
pub const NODE_CLASSES: [&str; 4] = ["Node", "A", "B", "C"];
/// Classes that are initialised by their first use, wherever that is.
pub const HOLDERS: [&str; 3] = ["H0", "H1", "H2"];

/// The signature of a method with a random body.
#[derive(Clone)]
pub struct Method {
    pub name: String,
    pub parameters: Vec<Type>,
    pub result: Type,
    pub cost: i64,
}

impl Method {
    pub fn new(name: &str, parameters: &[Type], result: Type, cost: i64) -> Self {
        Self { name: name.into(), parameters: parameters.into(), result, cost }
    }

    pub fn callable(&self, receiver: &str) -> Callable {
        let call = format!("{receiver}.{}({})", self.name, types::holes(&self.parameters));
        Callable { call, result: self.result, cost: self.cost }
    }
}

/// The methods that subclasses may override.
pub struct Virtuals {
    /// Of `Shape`, which has a default for the second.
    shape: [Method; 2],
    node: [Method; 2],
}

impl Generator {
    /// Chooses the fields and methods of `Node`, so that any body may use them.
    pub(super) fn plan_classes(&mut self) -> Virtuals {
        let others = [self.pick(&PRIMITIVES), self.pick(&PRIMITIVES), self.pick(&[Type::Object, Type::Long, INTS])];
        for ty in [Type::Int, Type::Int].into_iter().chain(others) {
            let name = self.fresh_name("f");
            self.fields.push(Variable { name, ty, access: Access::Mutable });
        }
        let (argument, result) = (self.any_type(), self.any_type());
        let virtuals = Virtuals {
            shape: [
                Method::new("area", &[Type::Int], Type::Int, 12),
                Method::new("scale", &[Type::Long], Type::Long, 30),
            ],
            // A method reference makes an `IntBinaryOperator` of the first, so it must not cost more than one.
            node: [
                Method::new("combine", &[Type::Int, Type::Int], Type::Int, 20),
                Method::new("visit", &[argument, Type::Node], result, 90),
            ],
        };
        self.callables.extend(virtuals.shape.iter().map(|method| method.callable("`Shape`")));
        self.callables.extend(virtuals.shape.iter().chain(&virtuals.node).map(|method| method.callable("`Node`")));
        virtuals
    }

    /// Writes `method` with a random body. `receiver` is the type as which that body sees `this`.
    pub(super) fn method(&mut self, modifiers: &str, method: &Method, receiver: Option<Type>, body: fn(&mut Self)) {
        let mut locals = Vec::new();
        for &ty in &method.parameters {
            let access = self.pick(&[Access::Mutable, Access::Mutable, Access::Final]);
            locals.push(self.fresh_variable(ty, access));
        }
        let parameters: Vec<String> = locals.iter().map(Variable::declaration).collect();
        self.line(format!("{modifiers} {} {}({}) {{", method.result, method.name, parameters.join(", ")));
        locals.extend(receiver.map(|ty| Variable { name: format!("(({ty}) this)"), ty, access: Access::Final }));
        self.in_body(locals, method.result, method.cost, body);
        self.line("}");
    }

    pub(super) fn classes(&mut self, virtuals: &Virtuals) {
        self.line("interface Op { long apply(int a, long b); }");
        self.line("class Oops extends RuntimeException { final int code; Oops(int code) { this.code = code; } }");
        self.shapes(virtuals);
        self.node(virtuals);
        // In some programs nothing that the compiler sees overrides anything.
        let overriding = self.pick(&[0, 15, 40]);
        for (index, class) in NODE_CLASSES.iter().enumerate().skip(1) {
            let parent = self.pick(&NODE_CLASSES[..index]);
            self.subclass(class, parent, virtuals, overriding);
        }
        let parent = self.pick(&NODE_CLASSES);
        self.subclass(LATE_CLASS, parent, virtuals, 70);
        HOLDERS.into_iter().for_each(|holder| self.holder(holder));
        self.line("class Broken { static final int VALUE = 1 / opaque(0); }");
    }

    fn shapes(&mut self, Virtuals { shape: [area, scale], .. }: &Virtuals) {
        self.line("interface Shape {");
        self.line("int area(int a);");
        self.method("default", scale, Some(Type::Shape), Self::whole_body);
        self.line("}");
        self.line("record Pair(int x, long y) implements Shape {");
        self.method("public", area, Some(Type::Shape), Self::whole_body);
        self.line("public int hashCode() { return x * 31 + Long.hashCode(y); }");
        self.line("}");
    }

    fn node(&mut self, virtuals: &Virtuals) {
        self.line("class Node implements Shape {");
        self.line("final int id;");
        self.line("Node next;");
        let (mut stores, mut hash) = (Vec::new(), vec!["id".to_owned()]);
        for Variable { name, ty, .. } in self.fields.clone() {
            let modifier = if self.chance(12) { "volatile " } else { "" };
            self.line(format!("{modifier}{ty} {name};"));
            // What is not stored here must read as zero.
            match ty {
                INTS => stores.push(format!("{name} = new int[4];")),
                Type::Boolean | Type::Object => {}
                _ if self.chance(70) => stores.push(format!("{name} = ({ty}) (id * {});", self.divisor(32))),
                _ => {}
            }
            match ty {
                INTS => hash.push(format!("Arrays.hashCode({name})")),
                Type::Object => hash.push(format!("({name} == null ? 0 : 1)")),
                Type::Boolean => hash.push(format!("Boolean.hashCode({name})")),
                Type::Float | Type::Double => hash.push(format!("Double.hashCode({name})")),
                _ => hash.push(format!("Long.hashCode({name})")),
            }
        }
        self.line(format!("Node(int id) {{ this.id = id; {} }}", stores.join(" ")));
        let hash = hash.into_iter().reduce(|sum, term| format!("({sum}) * 31 + {term}")).unwrap_or_default();
        self.line(format!("public int hashCode() {{ return {hash}; }}"));
        for method in virtuals.node.iter().chain(&virtuals.shape[..1]) {
            self.instance_method(method);
        }
        self.line("}");
    }

    fn instance_method(&mut self, method: &Method) {
        let modifiers = if self.chance(10) { "public synchronized" } else { "public" };
        self.method(modifiers, method, Some(Type::Node), Self::whole_body);
    }

    /// A class that overrides this share of the methods.
    fn subclass(&mut self, class: &str, parent: &str, virtuals: &Virtuals, percent: u32) {
        self.line(format!("class {class} extends {parent} {{"));
        if self.chance(25) {
            // Even an allocation that is optimised away must run this, and at the right time.
            self.line("static { mix(`constant`); }");
        }
        let field = &self.fields[0].name.clone();
        let extra = self.pick_late(&["next = this;", "next = new Node(id);", "mix(id);", "$ += id;", "", ""]);
        self.line(format!("{class}(int id) {{ super(id + `constant`); {} }}", extra.replace('$', field)));
        for method in virtuals.shape.iter().chain(&virtuals.node) {
            if self.chance(percent) {
                self.instance_method(method);
            }
        }
        self.line("}");
    }

    /// Its initialiser may be pure, have an effect, read what changes, or be part of a cycle.
    fn holder(&mut self, class: &str) {
        self.line(format!("class {class} {{"));
        let input = |this: &mut Self| match this.rng.u32(..6) {
            0 => format!("{}.VALUE", this.pick(&HOLDERS)),
            1 => format!("{}.next()", this.pick(&HOLDERS)),
            2 => this.mutable_variable(Type::Int),
            _ => "Integer.reverse(`constant`)".into(),
        };
        let (value, entry) = (input(self), input(self));
        self.line("static int count = `constant`;");
        self.line(format!("static final int VALUE = {value} + `constant`;"));
        self.line("static final int[] TABLE = {VALUE, VALUE ^ `constant`};");
        let effect = self.pick(&["TABLE[1] += @;", "count += @;", "mix(@);", "count ^= Main.round + @;"]);
        self.line(format!("static {{ {} }}", effect.replace('@', &entry)));
        self.line("static int next() { return VALUE + count++; }");
        self.line("}");
    }
}
