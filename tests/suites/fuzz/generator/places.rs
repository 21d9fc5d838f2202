//! What can be read and assigned: variables, fields and array elements.

use super::Generator;
use super::literals::SHORTEST_ARRAY;
use super::scope::Variable;
use super::types::Type;

impl Generator {
    /// A place of type `ty`, preferably in the heap.
    pub(super) fn place(&mut self, ty: Type) -> String {
        let in_heap = if self.chance(50) { self.field(ty).or_else(|| self.element(ty)) } else { self.element(ty) };
        in_heap.unwrap_or_else(|| self.mutable_variable(ty))
    }

    fn field(&mut self, ty: Type) -> Option<String> {
        let fields: Vec<Variable> = self.fields.iter().filter(|field| field.ty == ty).cloned().collect();
        let field = (!fields.is_empty()).then(|| self.pick(&fields))?;
        let node = if self.chance(80) { self.variable(Type::Node) } else { self.expression(Type::Node) };
        Some(format!("{node}.{}", field.name))
    }

    fn element(&mut self, ty: Type) -> Option<String> {
        let array = self.find_variable(|variable| variable.ty.element() == Some(ty))?.name;
        Some(format!("{array}[{}]", self.index(&array)))
    }

    /// An index into the variable `array`, which is in range unless the program dares.
    pub(super) fn index(&mut self, array: &str) -> String {
        let swept = self.body.sweeps.iter().rfind(|(swept, _)| swept == array).map(|(_, index)| index.clone());
        let template = match swept {
            Some(index) if self.dares() => format!("{index} {}", self.pick(&["+ 1", "- 1", "* 2", "^ 1", "+ `int`"])),
            Some(index) if self.chance(75) => self.pick(&["@", "@", "@ / 2", "$.length - 1 - @"]).replace('@', &index),
            _ if self.dares() => self.pick(DARING_INDICES).into(),
            _ if self.chance(50) => self.rng.usize(..SHORTEST_ARRAY).to_string(),
            _ => self.pick(SAFE_INDICES).into(),
        };
        self.fill(&template.replace('$', array))
    }

    /// An assignment to something of type `ty`, without a semicolon.
    pub(super) fn assignment(&mut self, ty: Type) -> String {
        let place = if self.chance(50) { self.mutable_variable(ty) } else { self.place(ty) };
        self.update(ty, &place)
    }

    /// An assignment to `place`: plain, compound, or by a step.
    pub(super) fn update(&mut self, ty: Type, place: &str) -> String {
        let forms: &[&str] = match ty {
            Type::Boolean => &["$ = `T`", "$ `bitwise`= `T`"],
            Type::Float | Type::Double => &["$ = `T`", "$ += `T`", "$ -= `int`", "$ *= `T`", "$++"],
            Type::Integer => &["$ = `T`", "$ += `int`", "$++"],
            _ if ty.is_integral() => INTEGRAL_UPDATES,
            _ => &["$ = `T`"],
        };
        self.body.spend(1);
        let form = self.pick(forms).replace('$', place);
        let update = self.fill_as(ty, &form);
        // Where a type has a single variable, most plain assignments would be idle.
        let is_idle = update == format!("{place} = {place}") && !matches!(ty, Type::Function(_));
        if is_idle { format!("{place} = {}", self.literal(ty)) } else { update }
    }
}

// In these, `$` is the array or the place.
const SAFE_INDICES: &[&str] = &[
    "`int` & 3",
    "`int` >>> 30",
    "(`int` >>> 1) % $.length",
    "`int` & $.length - 1",
    "$.length - 1",
    "$.length / 2",
    "Math.floorMod(`int`, $.length)",
    "Math.min(`char`, $.length - 1)",
];

const DARING_INDICES: &[&str] = &[
    "-1",
    "4",
    "$.length",
    "`int` & 7",
    "`int` % 4",
    "`int` >> 30",
    "`int` % $.length",
    "`int` & $.length",
    "`byte` / 32",
    "Math.abs(`int`) % $.length",
    "Math.min(`int`, 3)",
    "Math.max(`int`, 0)",
];

const INTEGRAL_UPDATES: &[&str] = &[
    "$ = `T`",
    "$ = `T`",
    "$ = `T`",
    "$ += `T`",
    "$ += `int`",
    "$ -= `number`",
    "$ *= `int`",
    "$ ^= `T`",
    "$ /= `divisor`",
    "$ `shifted`= `shift`",
    "$++",
    "--$",
];
