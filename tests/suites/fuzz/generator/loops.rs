//! Loops. Each ends within a known number of trips: by its own arithmetic where it can, since a compiler reasons about
//! that, and else by burning fuel.

use super::Generator;
use super::scope::{Access, Variable};
use super::types::Type;

/// The longest array that a program makes is about twice this, and most are far shorter.
const USUAL_ARRAY: i64 = 12;
const FUEL: i64 = 9;

impl Generator {
    /// Writes `head {`, then what `start` writes, then a block that runs up to `trips` times, then `tail`.
    fn write_loop(&mut self, head: &str, tail: &str, trips: i64, start: impl FnOnce(&mut Self)) {
        let label = self.fresh_name("loop");
        self.body.repeats *= trips;
        self.line(format!("{label}: {head} {{"));
        self.body.loops.push(label);
        let sweeps = self.body.sweeps.len();
        self.in_scope(|this| {
            start(this);
            this.body.nesting -= 1;
            this.block();
            this.body.nesting += 1;
        });
        self.body.sweeps.truncate(sweeps);
        self.body.loops.pop();
        self.line(tail);
        self.body.repeats /= trips;
    }

    /// Whether there is allowance for a loop of `trips`. If not, this writes something cheap in its place.
    fn can_loop(&mut self, trips: i64) -> bool {
        let affordable = self.body.affords(5 * trips);
        if !affordable {
            self.assign();
        }
        affordable
    }

    /// Lets the body read a loop's variable, and makes its values matter.
    fn enter_counter(&mut self, name: &str, ty: Type) {
        if self.chance(70) {
            let sum = self.mutable_variable(ty);
            let step = self.pick(&["$ += @;", "$ = $ * 31 + @;", "$ ^= @ * `constant`;", "$ = @;"]);
            let step = self.fill_as(ty, &step.replace('$', &sum).replace('@', name));
            self.line(step);
        }
        self.body.locals.push(Variable { name: name.into(), ty, access: Access::Counter });
    }

    /// Declares a count of trips, and returns the condition that there is fuel for one more.
    fn fuel(&mut self) -> String {
        format!("{}++ < {FUEL}", self.declare(Type::Int, Access::Counter, "0"))
    }

    /// Up or down between two small bounds, each constant or not. It may make no trip at all.
    pub(super) fn counted_loop(&mut self) {
        let span = self.pick_late(&[70, 33, 17, 1, 2, 3, 4, 7, 8]);
        let span = if self.body.affords(5 * (span + 4)) { span } else { 2 };
        if !self.can_loop(span + 4) {
            return;
        }
        let ty = if self.chance(15) { Type::Long } else { Type::Int };
        let low = self.pick(&["0", "0", "0", "1", "-2", "`int` % 3"]);
        let low = if low.contains('`') { self.declare(Type::Int, Access::Final, low) } else { low.into() };
        let high = match self.rng.u32(..3) {
            0 => span.to_string(),
            1 => self.declare(Type::Int, Access::Final, &format!("opaque({span})")),
            _ => self.declare(Type::Int, Access::Final, &format!("(`int` >>> 1) % {}", span + 1)),
        };
        let (i, stride, or_equal) = (self.fresh_name("i"), self.pick(&[1, 1, 1, 2, 3, 4]), self.pick(&["", "="]));
        let head = match self.rng.u32(..8) {
            0 => format!("for ({ty} {i} = -3; {i} != {high}; {i}++)"),
            1 => format!("for ({ty} {i} = {high}; {i}-- > {low}; )"),
            2 | 3 => format!("for ({ty} {i} = {high}; {i} >{or_equal} {low}; {i} -= {stride})"),
            4 => format!("for ({ty} {i} = {low}; {high} >{or_equal} {i} + 1; {i} += {stride})"),
            _ => format!("for ({ty} {i} = {low}; {i} <{or_equal} {high}; {i} += {stride})"),
        };
        self.write_loop(&head, "}", span + 2, |this| this.enter_counter(&i, ty));
    }

    /// A sweep whose bounds checks can be removed, or one that is just wrong enough that they cannot.
    pub(super) fn array_loop(&mut self) {
        if !self.can_loop(USUAL_ARRAY) {
            return;
        }
        let (mut array, element) = self.any_array();
        if self.chance(60) {
            let ty = self.find_variable(|variable| variable.name == array).expect("it was just found").ty;
            array = self.declare(ty, Access::Final, &array);
        }
        if self.chance(15) {
            let item = self.fresh_variable(element, Access::Final);
            return self.write_loop(&format!("for ({} : {array})", item.declaration()), "}", USUAL_ARRAY, |this| {
                this.observe(&item);
                this.body.locals.push(item.clone());
            });
        }
        let is_wrong = self.chance(35);
        let (head, index) = self.pick(if is_wrong { WRONG_SWEEPS } else { SWEEPS });
        let (i, other) = (self.fresh_name("i"), self.any_array().0);
        let [head, index] = [head, index].map(|text| text.replace('@', &i).replace('$', &array).replace('#', &other));
        let sweep = |this: &mut Self| {
            this.write_loop(&format!("for (int {head})"), "}", USUAL_ARRAY, |this| {
                this.enter_counter(&i, Type::Int);
                // Some wrong sweeps end only because this access throws.
                let place = format!("{array}[{index}]");
                let update = this.update(element, &place);
                this.line(format!("{update};"));
                this.body.sweeps.push((array.clone(), format!("({index})")));
            });
        };
        if is_wrong { self.guarded(sweep) } else { sweep(self) }
    }

    /// A loop at the edge of its counter's range, where `i + stride` wraps around.
    pub(super) fn extreme_loop(&mut self) {
        if !self.can_loop(FUEL) {
            return;
        }
        let (ty, class) = self.pick(&[(Type::Int, "Integer"), (Type::Int, "Integer"), (Type::Long, "Long")]);
        let (edge, towards, away, before, beyond) =
            self.pick(&[("MAX_VALUE", '+', '-', '<', '>'), ("MIN_VALUE", '-', '+', '>', '<')]);
        let near = |this: &mut Self, distance: u32| {
            let value = format!("{class}.{edge} {away} {distance}");
            if this.chance(50) { value } else { this.declare(ty, Access::Final, &format!("opaque({value})")) }
        };
        let (distances, stride) = ((self.rng.u32(2..8), self.rng.u32(..3)), self.rng.u32(1..=4));
        let (start, limit, i) = (near(self, distances.0), near(self, distances.1), self.fresh_name("i"));
        let (condition, stride, fuel) = match self.rng.u32(..5) {
            0 => (format!("{i} {before} {limit}"), 1, None),
            1 => (format!("{i} {beyond} 0"), stride, None),
            2 => (format!("{i} {before}= {limit}"), stride, Some(self.fuel())),
            3 => (format!("{i} {towards} 1 {before} {limit}"), stride, Some(self.fuel())),
            _ => (format!("{i} {before} {limit}"), stride, Some(self.fuel())),
        };
        self.write_loop(
            &format!("for ({ty} {i} = {start}; {condition}; {i} {towards}= {stride})"),
            "}",
            FUEL,
            |this| {
                if let Some(fuel) = fuel {
                    this.line(format!("if (!({fuel})) break;"));
                }
                this.enter_counter(&i, ty);
            },
        );
    }

    /// A loop that no induction variable bounds.
    pub(super) fn open_loop(&mut self) {
        if !self.can_loop(FUEL) {
            return;
        }
        let (fuel, kind) = (self.fuel(), self.rng.u32(..5));
        let ty = if kind == 3 { Type::Node } else { self.pick(&[Type::Byte, Type::Short, Type::Char, Type::Int]) };
        let variable = self.fresh_variable(ty, Access::Mutable);
        let v = &variable.name;
        let (head, tail) = match kind {
            0 => (format!("while ({fuel} && `boolean`)"), "}".into()),
            1 => ("do".into(), format!("}} while ({fuel} && `boolean`);")),
            2 => ("while (true)".into(), "}".into()),
            3 => (format!("for (Node {v} = `Node`; {v} != null && {fuel}; {v} = {v}.next)"), "}".into()),
            _ => (format!("for ({ty} {v} = `{ty}`; {v} `compare` `int` && {fuel}; {v} += `divisor`)"), "}".into()),
        };
        self.write_loop(&head, &tail, FUEL, |this| match kind {
            0 | 1 => {}
            2 => {
                this.assign();
                this.line(format!("if (!({fuel})) break;"));
            }
            _ => {
                this.observe(&variable);
                this.body.locals.push(variable.clone());
            }
        });
    }
}

// The head of a loop and the index that it uses. `@` is the counter, `$` the array and `#` some other array.
const SWEEPS: &[(&str, &str)] = &[
    ("@ = 0; @ < $.length; @++", "@"),
    ("@ = 0; @ < $.length; @++", "@"),
    ("@ = 0; @ < $.length; @++", "$.length - 1 - @"),
    ("@ = 0; @ <= $.length - 1; @ += 2", "@"),
    ("@ = 0; @ < $.length - 1; @++", "@ + 1"),
    ("@ = 0; @ + 2 < $.length; @ += 3", "@ + 2"),
    ("@ = 1; @ < $.length; @++", "@ - 1"),
    ("@ = 1; @ < $.length; @ *= 2", "@"),
    ("@ = 0; @ < $.length; @ += 1 + (#.length & 3)", "@"),
    ("@ = 0; @ < 4; @++", "@"),
    ("@ = `int` & 3; @ < $.length; @++", "@"),
    ("@ = 0; @ < Math.min($.length, #.length); @++", "@"),
    ("@ = $.length - 1; @ >= 0; @--", "@"),
    ("@ = $.length; @ > 0; @ -= 2", "@ - 1"),
    ("@ = $.length; --@ >= 0; ", "@"),
];

const WRONG_SWEEPS: &[(&str, &str)] = &[
    ("@ = 0; @ <= $.length; @++", "@"),
    ("@ = 0; @ < $.length; @++", "@ + 1"),
    ("@ = 0; @ < $.length; @ += 2", "@ + 1"),
    ("@ = 0; @ < $.length; @++", "@ * 2"),
    ("@ = 0; @ < $.length; @++", "$.length - 2 - @"),
    ("@ = 0; @ != $.length; @ += 2", "@"),
    ("@ = 0; @ < #.length; @++", "@"),
    ("@ = 0; @ <= $.length; @ += 1 + (#.length & 1)", "@"),
    ("@ = 1; @ < $.length; @ += Integer.MAX_VALUE - #.length", "@"),
    ("@ = 0; @ < 7; @++", "@"),
    ("@ = -1; @ < $.length; @++", "@"),
    ("@ = `int` % 3; @ < $.length; @++", "@"),
    ("@ = 1; @ < $.length; @ += Integer.MAX_VALUE", "@"),
    ("@ = 2; @ < $.length; @--", "@"),
    ("@ = $.length; @ >= 0; @--", "@"),
    ("@ = $.length - 1; @ >= 0; @--", "@ - 1"),
    ("@ = $.length - 1; @ >= -1; @--", "@"),
    ("@ = #.length - 1; @ >= 0; @--", "@"),
    ("@ = 1; @ >= 0; @++", "@"),
    ("@ = Integer.MAX_VALUE - 2; @ <= opaque(Integer.MAX_VALUE); @++", "@ - (Integer.MAX_VALUE - 2)"),
];
