//! Runs of statements that invite one optimisation each, with random code between them that may forbid it.

use super::Generator;
use super::literals::SHORTEST_ARRAY;
use super::scope::{Access, Variable};
use super::types::{INTS, Type};

impl Generator {
    /// Loads and stores through two names that may be one object.
    pub(super) fn aliases(&mut self) {
        let (places, ty) = if self.chance(50) {
            let field = self.pick(&self.fields.clone());
            (self.maybe_aliased(Type::Node).map(|node| format!("{node}.{}", field.name)), field.ty)
        } else {
            let array = self.find_variable(|variable| variable.ty.element().is_some()).map_or(INTS, |array| array.ty);
            let index = self.declare(Type::Int, Access::Final, "`int` & 3");
            let arrays = self.maybe_aliased(array);
            let places = arrays.map(|array| format!("{array}[{}]", self.pick(&[&index, &index, "0", "1"])));
            (places, array.element().expect("it is an array"))
        };
        for _ in 0..self.rng.u32(3..7) {
            let place = self.pick(&places);
            match self.rng.u32(..8) {
                0..=3 => self.update_statement(ty, &place),
                4..=6 => self.observe(&Variable { name: place, ty, access: Access::Mutable }),
                _ => self.statement(),
            }
        }
        self.declare_any(ty, &places[0]);
    }

    fn maybe_aliased(&mut self, ty: Type) -> [String; 2] {
        let first = self.declare(ty, Access::Final, &format!("`{ty}`"));
        [self.declare(ty, Access::Final, &format!("`boolean` ? {first} : `{ty}`")), first]
    }

    fn update_statement(&mut self, ty: Type, place: &str) {
        let update = self.update(ty, place);
        self.line(format!("{update};"));
    }

    /// A fresh object that escapes on some paths, or on none.
    pub(super) fn escaping_object(&mut self) {
        let node = self.declare(Type::Node, Access::Mutable, "new `class`(`int`)");
        for _ in 0..self.rng.u32(2..6) {
            let field = self.pick(&self.fields.clone());
            let place = format!("{node}.{}", field.name);
            match self.rng.u32(..14) {
                0..=2 => self.update_statement(field.ty, &place),
                3 => self.escape(Type::Node, &node),
                4 => self.escape(Type::Object, &node),
                5 => self.line(format!("if (`boolean`) {node} = new `class`({node}.id + `int`);")),
                6 => self.line(format!("{node}.next = `boolean` ? {node} : new `class`(`int`);")),
                7 => {
                    let outer = self.declare(Type::Node, Access::Final, "new Node(`int`)");
                    self.line(format!("{outer}.next = {node};"));
                }
                8 => self.line(format!("mix({node} == `Node`);")),
                9 => self.locked(&node),
                10 => {
                    let boxed = self.declare(Type::Integer, Access::Mutable, &format!("{node}.id + `int`"));
                    self.escape(Type::Object, &boxed);
                }
                _ => self.statement(),
            }
            if self.chance(40) {
                self.observe(&Variable { name: place, ..field });
            }
        }
    }

    /// A small fresh array, mostly with constant indices.
    pub(super) fn escaping_array(&mut self) {
        let ty = self.find_variable(|variable| variable.ty.element().is_some_and(Type::is_primitive));
        let ty = ty.expect("int[] is a common type").ty;
        let (element, form) =
            (ty.element().expect("it is an array"), self.pick(&["new `element`[4]", "{`E`, `E`, `E`, `E`}"]));
        let value = self.fill_as(ty, form);
        let array = self.declare_any(ty, &value);
        for _ in 0..self.rng.u32(2..6) {
            let index = if self.chance(80) { self.rng.usize(..SHORTEST_ARRAY).to_string() } else { self.index(&array) };
            let place = format!("{array}[{index}]");
            match self.rng.u32(..7) {
                0..=2 => self.update_statement(element, &place),
                3 => self.line(format!("mix({place});")),
                4 => self.escape(ty, &array),
                _ => self.statement(),
            }
        }
    }

    fn escape(&mut self, ty: Type, value: &str) {
        let place = self.place(ty);
        self.line(format!("if (`boolean`) {place} = {value};"));
    }

    /// An access under a test that proves it in range, or nearly does.
    pub(super) fn guarded_index(&mut self) {
        let (array, element) = self.any_array();
        let value = self.pick(&["`int` % 6", "`int`", "$.length - (`int` & 1)", "Integer.MAX_VALUE - (`int` & 1)"]);
        let k = self.declare(Type::Int, Access::Final, &value.replace('$', &array));
        let is_wrong = self.chance(50);
        let (test, index) = self.pick(if is_wrong { WRONG_GUARDS } else { GUARDS });
        let [test, index] = [test, index].map(|text| text.replace('@', &k).replace('$', &array));
        let access = |this: &mut Self| {
            this.line(format!("if ({test}) {{"));
            this.update_statement(element, &format!("{array}[{index}]"));
            this.line("}");
        };
        if is_wrong { self.guarded(access) } else { access(self) }
    }

    /// Values that change places, which in a loop is a cycle of moves.
    pub(super) fn rotation(&mut self) {
        let ty = self.pick(&[Type::Int, Type::Long, Type::Double, Type::Node]);
        let names: Vec<String> =
            (0..self.rng.u32(2..5)).map(|_| self.declare(ty, Access::Mutable, &format!("`{ty}`"))).collect();
        let (i, spare) = (self.fresh_name("i"), self.fresh_name("v"));
        let moves: Vec<String> = names.windows(2).map(|pair| format!("{} = {};", pair[0], pair[1])).collect();
        let last = &names[names.len() - 1];
        self.body.spend(20);
        self.line(format!("for (int {i} = `int` & 7; {i} > 0; {i}--) {{"));
        self.line(format!("{ty} {spare} = {}; {} {last} = {spare};", names[0], moves.join(" ")));
        self.line("}");
        self.observe_locals(self.body.locals.len() - names.len(), 100);
    }

    /// More live values than there are registers, across a call, an allocation and whatever else comes.
    pub(super) fn pressure(&mut self) {
        if !self.body.affords(200) {
            return self.assign();
        }
        self.body.room -= 3;
        self.in_scope(|this| {
            this.line("{");
            let first = this.body.locals.len();
            let types = [this.any_type(), this.pick(&[Type::Long, Type::Double, Type::Node]), Type::Int];
            this.body.depth += 1;
            for _ in 0..this.rng.u32(10..36) {
                let ty = this.pick(&types);
                this.declare(ty, Access::Mutable, &format!("`{ty}`"));
            }
            this.body.depth -= 1;
            this.call_statement();
            this.escape(Type::Node, "new `class`(`int`)");
            this.statement();
            this.observe_locals(first, 100);
            this.line("}");
        });
    }

    /// `System.arraycopy` and `Arrays`, on ranges that may overlap.
    pub(super) fn bulk_operation(&mut self) {
        let ty = self.find_variable(|variable| variable.ty.element().is_some()).map_or(INTS, |array| array.ty);
        let (from, to) = (self.variable(ty), self.variable(ty));
        let templates = if self.dares() { DARING_BULK_OPERATIONS } else { BULK_OPERATIONS };
        let template = self.pick(templates);
        self.body.spend(20);
        let text = self.fill_as(ty, &template.replace('@', &from).replace('$', &to));
        self.line(text);
        self.observe(&Variable { name: to, ty, access: Access::Mutable });
    }

    pub(super) fn string_builder(&mut self) {
        if !self.body.affords(150) {
            return self.assign();
        }
        self.body.spend(150);
        let builder = self.fresh_name("b");
        let start = self.pick(&["", "`int` & 7", "`String`"]);
        self.line(format!("StringBuilder {builder} = new StringBuilder({start});"));
        for _ in 0..self.rng.u32(2..5) {
            let step = self.pick(&[
                "$.append(`String`).append(`char`);",
                "$.append(`int`).append(`boolean`);",
                "if (`boolean`) $.append(`long`);",
                "$.append($.length());",
                "$.append((float) `byte` / 4);",
                "$.insert($.length() / 2, `char`);",
                "$.setLength(`int` & 7);",
            ]);
            self.line(step.replace('$', &builder));
        }
        let text = self.declare_any(Type::String, &format!("clip({builder}.toString())"));
        self.line(format!("mix({text}.hashCode());"));
    }
}

// `@` and `$` are arrays of one type.
const BULK_OPERATIONS: &[&str] = &[
    "System.arraycopy(@, `int` & 1, $, `int` & 1, `int` & 3);",
    "System.arraycopy(@, 0, $, 0, Math.min(@.length, $.length));",
    "System.arraycopy($, 0, $, 1, $.length - 1);",
    "System.arraycopy($, 2, $, 0, $.length - 2);",
    "Arrays.fill($, `E`);",
    "Arrays.fill($, 1, $.length - (`int` & 1), `E`);",
    "mix(Arrays.equals(@, $));",
];

const DARING_BULK_OPERATIONS: &[&str] = &[
    "System.arraycopy(@, `int` % 3, $, `int` % 3, `int` % 6);",
    "System.arraycopy(@, 1, $, 0, Integer.MAX_VALUE);",
    "System.arraycopy(`Object`, 0, `int[]`, 0, 2);",
    "System.arraycopy(`Object[]`, 0, `Node[]`, 0, 4);",
    "Arrays.fill($, `int` % 3, `int` % 7, `E`);",
];

// A test and the index that it guards. `@` is the value and `$` the array.
const GUARDS: &[(&str, &str)] = &[
    ("@ >= 0 && @ < $.length", "@"),
    ("@ > 0 && @ <= $.length", "@ - 1"),
    ("!(@ < 0 || @ >= $.length - 1)", "@ + 1"),
    ("@ >= 0 && @ < 4", "@"),
    ("Integer.compareUnsigned(@, $.length) < 0", "@"),
    ("$.length > 5", "5"),
];

const WRONG_GUARDS: &[(&str, &str)] = &[
    ("@ >= 0 && @ <= $.length", "@"),
    ("@ >= 0 && @ + 1 < $.length", "@ + 1"),
    ("@ >= 0 && @ + 2 <= $.length", "@"),
    ("@ >= 0 && @ - 1 < $.length", "@ - 1"),
    ("@ > 0 && @ * 2 < $.length", "@ * 2"),
    ("@ >= 0 || @ < $.length", "@"),
    ("@ < $.length", "@"),
    ("@ >= -1 && @ < $.length", "@"),
    ("$.length >= 4", "4"),
];
