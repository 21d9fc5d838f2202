//! Loop vectorisation: runs several iterations of a loop at once, each in one lane of a NEON register.
//!
//! It starts from a [strip](super::peel), which has no checks left, whose body is one block, and whose counter goes up
//! by one. For `a[i] = b[i] * k + a[i]` over `int`s:
//!
//! ```text
//! count = (limit - i) rounded down to a multiple of 4
//! if count > 0:
//!     vector x4 [load splat mul load add store] count, b, i, a, i, k
//!     i += count
//! the strip itself, for the iterations that are left
//! ```
//!
//! All the arrays of a loop must have elements of one size, which is the size of a lane. Java computes on bytes and
//! shorts as `int`s, but the low bits of a sum, a product or a left shift depend only on the low bits of its operands,
//! so narrow lanes give the same stored result. An operation that needs the upper bits, such as a right shift, is
//! allowed only on a value that is known to be the extension of its lane.
//!
//! A vector does one access for all of its iterations before it does the next. That changes the outcome only if a later
//! access of the body touches what an earlier one touches a few iterations on, and one of them is a store, as in
//! `a[i + 1] = a[i]`. Where that cannot be ruled out here, a test before the kernel does so.
//!
//! One value may be accumulated, by an operation whose order does not matter. That rules out sums of floats.

use super::Shape;
use crate::ir::{
    Access, Binary, Block, Condition, Edge, Exit, Graph, Kernel, Lanes, Map, Op, Place, Position, Reduction, Step,
    Terminator, Type, Unary, Value, Values, Width,
};
use alloc::vec::Vec;

/// The most streams and scalars together. Each takes a register.
const MAX_OPERANDS: usize = 12;

/// Whether the loop may be vectorised once it is a strip, to judge by its operations alone.
pub(super) fn may_suit(graph: &Graph, shape: &Shape<'_>) -> bool {
    let is_element = |op: Op| matches!(op, Op::Load(access) | Op::Store(access) if access.place == Place::Element);
    let is_plain = |op: Op| op.is_pure() || op.is_check() || matches!(op, Op::Load(_) | Op::SuspendCheck);
    let mut ops = shape.insts(graph).map(|value| graph[value].op);
    shape.body.blocks.len() == 2
        && shape.insts(graph).all(|value| is_element(graph[value].op) || is_plain(graph[value].op))
        && ops.any(is_element)
}

/// What a value of the body is over the iterations.
#[derive(Clone, Copy)]
enum Course {
    /// It is the same in all.
    Fixed,
    /// It is one more in each.
    Counting,
    /// It is in the lanes of this step. If they are narrow, this says how they extend to the value, if they do.
    Vector(usize, Option<Lanes>),
}

/// A load or a store of an element.
#[derive(Clone, Copy)]
struct Touch {
    array: Value,
    index: Value,
    is_store: bool,
    /// Whether the index counts. If not, it is fixed.
    is_stream: bool,
}

/// An input of a kernel that is the same in all lanes.
#[derive(Clone, Copy, PartialEq)]
enum Scalar {
    /// What this value is in the first iteration.
    First(Value),
    Number(i64),
}

struct Plan<'a> {
    graph: &'a Graph,
    kernel: Kernel,
    courses: Map<Value, Course>,
    /// In the order of the body.
    touches: Vec<Touch>,
    streams: Vec<(Value, Value)>,
    scalars: Vec<Scalar>,
    /// The parameter of the header that is accumulated, and the instruction that does so.
    accumulated: Option<(Value, Value)>,
}

/// Puts a kernel before the loop, if it suits one.
pub(super) fn run(graph: &mut Graph, shape: &Shape<'_>, homes: &[Block]) -> Option<()> {
    let (distance, 1) = shape.as_straight_strip(graph)? else { return None };
    let is_inside = |value: Value| homes.get(value.index()).is_some_and(|&home| shape.body.contains(home));
    let plan = Plan::new(graph, shape, &is_inside)?;
    let hazards = plan.hazards()?;
    let Plan { kernel, courses, streams, scalars, accumulated, .. } = plan;
    let initial = graph[shape.preheader].end.edges[0].args.clone();
    let params = graph[shape.header()].params.clone();
    let firsts = params.iter().copied().zip(initial.iter().copied()).collect();
    let mut at = Prologue { graph, block: shape.preheader, scalar: Edge { to: shape.header(), args: initial }, firsts };

    // Each fixed load here has just been made, with the same operands, by the iteration before the strip.
    let needed = at.graph[shape.latch].insts.clone();
    at.copy_first(distance);
    needed
        .into_iter()
        .filter(|it| matches!(courses.get(it), Some(Course::Fixed | Course::Counting)))
        .for_each(|it| at.copy_first(it));
    let left = at.emit(Op::Unary(Unary::Neg), Type::I32, &[at.first(distance)]);
    let (mask, zero) = (at.int(-i64::from(kernel.lanes())), at.int(0));
    let count = at.emit(Op::Binary(Binary::And), Type::I32, &[left, mask]);
    at.require(Condition::Gt, count, zero);
    hazards.into_iter().for_each(|pair| at.rule_out(pair, kernel.reach()));

    let mut operands = Values::from_slice(&[count]);
    operands.extend(streams.into_iter().flat_map(|(array, index)| [at.first(array), at.first(index)]));
    operands.extend(scalars.into_iter().map(|scalar| at.bits_of(scalar)).collect::<Values>());
    let ty = accumulated.map_or(Type::Void, |(param, _)| at.graph[param].ty);
    let partial = at.emit(Op::Vector(at.graph.kernels.len() as u32), ty, &operands);
    at.graph.kernels.push(kernel);
    let advance = |&param: &Value| match accumulated {
        Some((sum, update)) if sum == param => at.emit(at.graph[update].op, ty, &[at.first(param), partial]),
        _ => at.emit(Op::Binary(Binary::Add), Type::I32, &[at.first(param), count]),
    };
    let args = params.iter().map(advance).collect();
    at.graph[at.block].end = Terminator::goto(Edge { to: shape.header(), args });
    Some(())
}

impl<'a> Plan<'a> {
    fn new(graph: &'a Graph, shape: &Shape<'_>, is_inside: &dyn Fn(Value) -> bool) -> Option<Self> {
        let (body, next) = (&graph[shape.latch].insts, &graph[shape.latch].end.edges[0].args);
        let width_of = |&value: &Value| match graph[value].op {
            Op::Load(access) | Op::Store(access) if is_inside(*graph[value].args.get(1)?) => Some(access.width),
            _ => None,
        };
        let mut plan = Self {
            graph,
            kernel: Kernel { shift: body.iter().find_map(width_of)?.shift(), ..Kernel::default() },
            courses: Map::default(),
            touches: Vec::new(),
            streams: Vec::new(),
            scalars: Vec::new(),
            accumulated: None,
        };
        for (&param, &update) in graph[shape.header()].params.iter().zip(next) {
            if shape.counter(graph, param).is_some_and(|(_, step)| step == 1) {
                plan.courses.insert(param, Course::Counting);
            } else if !is_inside(update) || plan.accumulated.replace((param, update)).is_some() {
                return None;
            }
        }
        let outside = body.iter().flat_map(|&value| &graph[value].args).filter(|&&arg| !is_inside(arg));
        plan.courses.extend(outside.map(|&arg| (arg, Course::Fixed)));
        for &value in body {
            match plan.accumulated {
                // Neither has a course, so nothing else in the body can use them.
                Some((param, update)) if update == value => plan.reduce(param, update)?,
                _ => plan.add(value)?,
            }
        }
        let fits =
            plan.kernel.steps.len() <= Kernel::MAX_STEPS && plan.streams.len() + plan.scalars.len() <= MAX_OPERANDS;
        plan.kernel.streams = plan.streams.len();
        let is_whole = plan.accumulated.is_some() == plan.kernel.reduction.is_some();
        (fits && is_whole && !plan.streams.is_empty()).then_some(plan)
    }

    fn step(&mut self, step: Step) -> usize {
        let is_reusable = matches!(step, Step::Splat(_) | Step::Count { .. });
        let known = self.kernel.steps.iter().position(|&other| is_reusable && other == step);
        self.kernel.steps.extend(known.is_none().then_some(step));
        known.unwrap_or(self.kernel.steps.len() - 1)
    }

    fn scalar(&mut self, scalar: Scalar) -> usize {
        let known = self.scalars.iter().position(|&other| other == scalar);
        self.scalars.extend(known.is_none().then_some(scalar));
        known.unwrap_or(self.scalars.len() - 1)
    }

    /// Whether the lanes can hold a value of type `ty`, or for an `int` its low bits.
    fn holds(&self, ty: Type) -> Option<()> {
        let shift = self.kernel.shift;
        (ty != Type::Ref && (8 << shift == ty.bits() || ty == Type::I32 && shift < 2)).then_some(())
    }

    /// The step that has `value` in its lanes, and how they extend to it.
    fn vector(&mut self, value: Value) -> Option<(usize, Option<Lanes>)> {
        let (course, bits) = (*self.courses.get(&value)?, 8 << self.kernel.shift);
        let whole = Some(Lanes::Signed).filter(|_| bits >= 32);
        if let Course::Vector(step, extension) = course {
            return Some((step, extension));
        }
        self.holds(self.graph[value].ty)?;
        let start = self.scalar(Scalar::First(value));
        if let Course::Counting = course {
            let stride = self.scalar(Scalar::Number(self.kernel.lanes().into()));
            let stride = self.step(Step::Splat(stride));
            return Some((self.step(Step::Count { start, stride }), whole));
        }
        let is_natural = self.graph.as_constant(value).is_some_and(|it| it >= 0 && it >> (bits - 1).min(63) <= 1);
        Some((self.step(Step::Splat(start)), whole.or(is_natural.then_some(Lanes::Unsigned))))
    }

    fn stream(&mut self, array: Value, index: Value, width: Width) -> Option<usize> {
        (self.kernel.shift == width.shift()).then_some(())?;
        let known = self.streams.iter().position(|&other| other == (array, index));
        self.streams.extend(known.is_none().then_some((array, index)));
        Some(known.unwrap_or(self.streams.len() - 1))
    }

    fn add(&mut self, value: Value) -> Option<()> {
        use Course::*;
        let inst = &self.graph[value];
        let courses: Vec<Course> = inst.args.iter().map(|arg| self.courses.get(arg).copied()).collect::<Option<_>>()?;
        let course = match (inst.op, &inst.args[..], &courses[..]) {
            (Op::Load(access) | Op::Store(access), ..) if access != Access::element(access.width) => return None,
            (Op::Load(_), &[array, index], [Fixed, Fixed]) => {
                self.touches.push(Touch { array, index, is_store: false, is_stream: false });
                Fixed
            }
            (Op::Load(access), &[array, index], [Fixed, Counting]) => {
                let stream = self.stream(array, index, access.width)?;
                self.holds(inst.ty)?;
                self.touches.push(Touch { array, index, is_store: false, is_stream: true });
                let is_unsigned = matches!(access.width, Width::U8 | Width::U16);
                Vector(
                    self.step(Step::Load { stream }),
                    Some(if is_unsigned { Lanes::Unsigned } else { Lanes::Signed }),
                )
            }
            (Op::Store(access), &[array, index, stored], [Fixed, Counting, _]) => {
                let stream = self.stream(array, index, access.width)?;
                let (value, _) = self.vector(stored)?;
                self.holds(self.graph[stored].ty)?;
                self.touches.push(Touch { array, index, is_store: true, is_stream: true });
                self.step(Step::Store { stream, value });
                return Some(());
            }
            (Op::Binary(Binary::Add), _, [Fixed, Counting] | [Counting, Fixed]) => Counting,
            (Op::Binary(Binary::Sub), _, [Counting, Fixed]) => Counting,
            (op, ..) if op.is_pure() && courses.iter().all(|course| matches!(course, Fixed)) => Fixed,
            (Op::Binary(op), &[left, right], _) => self.binary(op, inst.ty, left, right)?,
            (Op::Unary(op), &[operand], _) => self.unary(op, inst.ty, operand)?,
            _ => return None,
        };
        self.courses.insert(value, course);
        Some(())
    }

    /// What is known of lanes that may have overflowed.
    fn wrapped(&self) -> Option<Lanes> {
        Some(Lanes::Signed).filter(|_| self.kernel.shift >= 2)
    }

    fn binary(&mut self, op: Binary, ty: Type, left: Value, right: Value) -> Option<Course> {
        use Binary::*;
        self.holds(ty)?;
        let ((first, extension), is_narrow) = (self.vector(left)?, self.kernel.shift < 2);
        if op.is_shift() {
            let distance = self.graph.as_constant(right)? as u32 % ty.bits();
            let (op, extension) = match (op, extension) {
                (Shl, _) => (Shl, self.wrapped()),
                (Shr | Ushr, Some(Lanes::Unsigned)) => (Ushr, extension),
                (Shr, Some(Lanes::Signed)) => (Shr, extension),
                (Ushr, _) if !is_narrow => (Ushr, extension),
                _ => return None,
            };
            let is_within = (1..8 << self.kernel.shift).contains(&distance);
            return is_within.then(|| Course::Vector(self.step(Step::Shift(op, first, distance)), extension));
        }
        let (second, other) = self.vector(right)?;
        let common = extension.filter(|_| extension == other);
        let (lanes, extension) = match op {
            Add | Sub | Mul | Div | Min | Max if ty.is_float() => (Lanes::Float, None),
            Add | Sub => (Lanes::Signed, self.wrapped()),
            // NEON has no product, least or greatest of 64-bit lanes.
            Mul | Min | Max if ty.is_wide() => return None,
            Mul => (Lanes::Signed, self.wrapped()),
            Min | Max => (common?, common),
            And if [extension, other].contains(&Some(Lanes::Unsigned)) => (Lanes::Signed, Some(Lanes::Unsigned)),
            And | Or | Xor => (Lanes::Signed, common),
            _ => return None,
        };
        Some(Course::Vector(self.step(Step::Binary(op, lanes, first, second)), extension.or(self.wrapped())))
    }

    fn unary(&mut self, op: Unary, ty: Type, operand: Value) -> Option<Course> {
        use Unary::*;
        let (from, (step, extension)) = (self.graph[operand].ty, self.vector(operand)?);
        let lanes = if from.is_float() { Lanes::Float } else { Lanes::Signed };
        let shift = self.kernel.shift;
        match op {
            ToByte if shift == 0 => return Some(Course::Vector(step, Some(Lanes::Signed))),
            ToShort if shift == 1 => return Some(Course::Vector(step, Some(Lanes::Signed))),
            ToChar if shift == 1 => return Some(Course::Vector(step, Some(Lanes::Unsigned))),
            Bitcast => return self.holds(ty).map(|()| Course::Vector(step, self.wrapped())),
            // The lanes do not hold the `long`, so only a sum can use this.
            Convert if (from, ty) == (Type::I32, Type::I64) => return Some(Course::Vector(step, extension)),
            Convert if from.is_float() != ty.is_float() && from.bits() == 8 << shift => {}
            Neg | Not | Sqrt => {}
            Abs if shift >= 2 => {}
            _ => return None,
        }
        self.holds(ty).and(self.holds(from))?;
        Some(Course::Vector(self.step(Step::Unary(op, lanes, step)), self.wrapped()))
    }

    fn reduce(&mut self, param: Value, update: Value) -> Option<()> {
        use Binary::*;
        let (Op::Binary(op), &[left, right], ty) =
            (self.graph[update].op, &self.graph[update].args[..], self.graph[update].ty)
        else {
            return None;
        };
        let term = if left == param { right } else { Some(left).filter(|_| right == param)? };
        let (Course::Vector(mut value, extension), shift) = (*self.courses.get(&term)?, ty.bits().ilog2() - 3) else {
            return None;
        };
        let is_associative = matches!(op, Add | And | Or | Xor) || matches!(op, Min | Max) && !ty.is_wide();
        if ty.is_float() || !is_associative || op != Add && shift != self.kernel.shift {
            return None;
        }
        for shift in self.kernel.shift..shift {
            value = self.step(Step::AddPairs { value, lanes: extension?, shift });
        }
        let seed = self.scalar(if matches!(op, Add | Xor) { Scalar::Number(0) } else { Scalar::First(param) });
        self.kernel.reduction = Some(Reduction { op, value, seed, shift });
        Some(())
    }

    /// The pairs of accesses that only a test can show to be independent. `None` if a pair is sure not to be.
    fn hazards(&self) -> Option<Vec<[Touch; 2]>> {
        let mut hazards = Vec::new();
        for (position, &later) in self.touches.iter().enumerate() {
            for &earlier in self.touches[..position].iter().filter(|it| it.is_store || later.is_store) {
                let [(base, first), (other, second)] = [earlier, later].map(|it| self.graph.as_sum(it.index));
                let are_streams = earlier.is_stream && later.is_stream;
                // Indices wrap around, and so does the distance between two.
                if are_streams && base == other && !(1..self.kernel.reach()).contains(&((second - first) as u32)) {
                    continue;
                } else if earlier.array == later.array && (base == other || !are_streams) {
                    return None;
                }
                hazards.push([earlier, later]);
            }
        }
        Some(hazards)
    }
}

/// Writes what comes before the loop.
struct Prologue<'a> {
    graph: &'a mut Graph,
    block: Block,
    /// To the strip, with nothing done yet.
    scalar: Edge,
    /// What each value of the loop is in its first iteration.
    firsts: Map<Value, Value>,
}

impl Prologue<'_> {
    fn int(&mut self, value: i64) -> Value {
        self.graph.constant(Type::I32, value)
    }

    fn emit(&mut self, op: Op, ty: Type, args: &[Value]) -> Value {
        self.graph.append(self.block, op, ty, args, Position::default())
    }

    fn first(&self, value: Value) -> Value {
        self.firsts.get(&value).copied().unwrap_or(value)
    }

    fn copy_first(&mut self, value: Value) {
        let args: Values = self.graph[value].args.iter().map(|&arg| self.first(arg)).collect();
        let copy = self.emit(self.graph[value].op, self.graph[value].ty, &args);
        self.firsts.insert(value, copy);
    }

    /// A scalar as an integer. A number is a `long`, so that it suits lanes of any size.
    fn bits_of(&mut self, scalar: Scalar) -> Value {
        let value = match scalar {
            Scalar::First(value) => self.first(value),
            Scalar::Number(number) => return self.graph.constant(Type::I64, number),
        };
        match self.graph[value].ty {
            Type::F32 => self.emit(Op::Unary(Unary::Bitcast), Type::I32, &[value]),
            Type::F64 => self.emit(Op::Unary(Unary::Bitcast), Type::I64, &[value]),
            _ => value,
        }
    }

    fn branch(&mut self, condition: Condition, operands: [Value; 2], then: Block, otherwise: Edge) {
        let end = Terminator::new(Exit::If(condition), &operands, [Edge::to(then), otherwise]);
        self.graph[self.block].end = Terminator { odds: Some(0.9), ..end };
    }

    fn require(&mut self, condition: Condition, left: Value, right: Value) {
        let next = self.graph.new_block();
        self.branch(condition, [left, right], next, self.scalar.clone());
        self.block = next;
    }

    /// Leaves the loop to the strip unless two accesses are of different arrays, or are streams that keep their order.
    fn rule_out(&mut self, [earlier, later]: [Touch; 2], reach: u32) {
        let arrays = [self.first(earlier.array), self.first(later.array)];
        if !(earlier.is_stream && later.is_stream) {
            return self.require(Condition::Ne, arrays[0], arrays[1]);
        }
        let lead = self.emit(Op::Binary(Binary::Sub), Type::I32, &[self.first(later.index), self.first(earlier.index)]);
        let (safe, zero, reach) = (self.graph.new_block(), self.int(0), self.int(reach.into()));
        for (condition, operands) in [(Condition::Ne, arrays), (Condition::Le, [lead, zero])] {
            let next = self.graph.new_block();
            self.branch(condition, operands, safe, Edge::to(next));
            self.block = next;
        }
        self.branch(Condition::Ge, [lead, reach], safe, self.scalar.clone());
        self.block = safe;
    }
}
