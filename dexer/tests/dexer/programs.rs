//! Random Java methods that press on register allocation: many variables of both widths, assignments inside
//! expressions, long argument lists, and handlers that read what a half-finished statement left behind.

use fastrand::Rng;

const HELPERS: &str = "
    static int two(int a, long b) { return a * 31 + (int) (b ^ b >>> 32); }
    static long four(long a, long b, int c, long d) { return a * 3 - b * 5 + c * 7 - d * 11; }
    static long five(int a, long b, long c, int d, long e) { return a - b * 3 + c * 5 - d * 7 + e * 11; }
    static long seven(long a, int b, long c, long d, int e, long f, long g) {
        return four(a, c, b, d) * 3 + five(e, f, g, b, a);
    }
";
const LITERALS: [&str; 12] =
    ["0", "1", "-1", "7", "-8", "127", "-128", "128", "32767", "-32768", "65536", "0x80000000"];

struct Generator {
    random: Rng,
    /// The names of the int variables in scope, and of the long ones.
    variables: [Vec<String>; 2],
    names: u32,
}

/// A class `Random` whose `main` prints what `run0()` to `run{count - 1}()` return.
pub fn class(seed: u64, count: usize) -> String {
    let mut generator = Generator { random: Rng::with_seed(seed), variables: Default::default(), names: 0 };
    let methods: String = (0..count).map(|index| generator.method(index)).collect();
    let prints: String = (0..count).map(|index| format!("System.out.println(run{index}());\n")).collect();
    format!("class Random {{ {HELPERS} {methods} public static void main(String[] a) {{ {prints} }} }}")
}

fn type_name(wide: bool) -> &'static str {
    if wide { "long" } else { "int" }
}

impl Generator {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }

    fn declare(&mut self, wide: bool) -> String {
        self.names += 1;
        self.variables[usize::from(wide)].push(format!("v{}", self.names));
        format!("{} v{}", type_name(wide), self.names)
    }

    fn method(&mut self, index: usize) -> String {
        self.variables = Default::default();
        let (parameters, locals) = [(2, 0), (4, 3), (12, 2), (3, 14), (20, 20), (6, 220)][index % 6];
        let widths: Vec<bool> = (0..parameters).map(|n| if n < 2 { n == 1 } else { self.random.bool() }).collect();
        let declared: Vec<String> = widths.iter().map(|&wide| self.declare(wide)).collect();
        let arguments: Vec<String> = widths.iter().map(|_| self.random.i32(-99..99).to_string()).collect();
        let mut body = String::from("int[] array = {3, 1, 4, 1, 5, 9, 2};\n");
        for number in 0..locals {
            let wide = self.random.bool();
            let value = self.variable(wide);
            body += &format!("{} = {value} + {number};\n", self.declare(wide));
        }
        for _ in 0..12 {
            body += &format!(
                "try {{ {} }} catch (RuntimeException e) {{ {} += 1; }}\n",
                self.statement(3),
                self.variable(false)
            );
        }
        // Some variables die early, so that their registers can be reused.
        let kept = self.variables.concat().into_iter().filter(|_| self.random.u8(..8) > 0);
        let mix: String = kept.map(|name| format!("sum = sum * 31 + {name};")).collect();
        format!(
            "static long run{index}() {{ return method{index}({}); }}
             static long method{index}({}) {{
                 {body} long sum = 0; for (int e : array) sum = sum * 31 + e; {mix} return sum;
             }}\n",
            arguments.join(", "),
            declared.join(", ")
        )
    }

    fn variable(&mut self, wide: bool) -> String {
        let names = &self.variables[usize::from(wide)];
        // Half the choices fall on a few variables, so that they meet themselves in one expression.
        let among = if self.random.bool() { names.len().min(3) } else { names.len() };
        names[names.len() - 1 - self.random.usize(..among)].clone()
    }

    fn block(&mut self, depth: u32) -> String {
        let outer = self.variables.clone();
        let wide = self.random.bool();
        let value = self.expression(wide, 1);
        let text =
            format!("{{ {} = {value}; {} {} }}", self.declare(wide), self.statement(depth), self.statement(depth));
        self.variables = outer;
        text
    }

    fn statement(&mut self, depth: u32) -> String {
        let wide = self.random.bool();
        self.names += 1;
        let fresh = self.names;
        match self.random.u8(..if depth == 0 { 4 } else { 10 }) {
            0 => format!("{} = {};", self.variable(wide), self.variable(wide)),
            1 => format!("array[{} & 7] += {};", self.expression(false, 1), self.expression(false, 2)),
            2 | 3 => format!("{} {}= {};", self.variable(wide), self.pick(&["", "+", "^"]), self.expression(wide, 3)),
            4 | 5 => format!("if ({}) {} else {}", self.condition(2), self.block(depth - 1), self.statement(0)),
            6 => format!("for (int i{fresh} = 0; i{fresh} < 3; i{fresh}++) {}", self.block(depth - 1)),
            7 => format!("try {} catch (RuntimeException e{fresh}) {}", self.block(depth - 1), self.block(0)),
            8 => format!("try {} finally {{ {} }}", self.block(depth - 1), self.statement(0)),
            _ => {
                let (key, last) = (self.expression(false, 1), self.pick(&["3", "1000"]));
                let [a, b, c, d] = [(); 4].map(|()| self.statement(0));
                format!("switch ({key} & 3) {{ case 0: {a} case 1: {b} break; case {last}: {c} default: {d} }}")
            }
        }
    }

    fn condition(&mut self, depth: u32) -> String {
        let wide = self.random.bool();
        let comparison = self.pick(&["<", "<=", "==", "!=", ">", ">="]);
        let test = format!("{} {comparison} {}", self.expression(wide, depth / 2), self.expression(wide, depth / 2));
        if depth > 0 && self.random.bool() {
            format!("{test} {} {}", self.pick(&["&&", "||"]), self.condition(depth - 1))
        } else {
            test
        }
    }

    fn call(&mut self, name: &str, widths: &str, depth: u32) -> String {
        let arguments: Vec<String> = widths.chars().map(|width| self.expression(width == 'J', depth / 2)).collect();
        format!("{name}({})", arguments.join(", "))
    }

    fn expression(&mut self, wide: bool, depth: u32) -> String {
        let below = depth.saturating_sub(1);
        let text = match self.random.u8(..if depth == 0 { 5 } else { 18 }) {
            0..=2 => self.variable(wide),
            3 => format!("({}) {}", type_name(wide), self.pick(&LITERALS)),
            4 => format!("{}{}", self.variable(wide), self.pick(&["++", "--"])),
            5..=8 => {
                let operator = self.pick(&["+", "-", "+", "-", "*", "&", "|", "^", "^", "/", "%"]);
                format!("{} {operator} {}", self.expression(wide, below), self.expression(wide, below))
            }
            9 => format!(
                "{} {} {}",
                self.expression(wide, below),
                self.pick(&["<<", ">>", ">>>"]),
                self.expression(false, 0)
            ),
            10 | 11 => format!("{} = {}", self.variable(wide), self.expression(wide, below)),
            12 => format!(
                "{} ? {} : {}",
                self.condition(below),
                self.expression(wide, below),
                self.expression(wide, below)
            ),
            13 => format!("({}) -{}", type_name(wide), self.expression(!wide, below)),
            14 => {
                // A loop that runs while the enclosing expression has values on the stack.
                self.names += 1;
                let (i, key, value) = (self.names, self.variable(false), self.variable(wide));
                format!(
                    "switch ({key} & 1) {{ case 0 -> {value};
                     default -> {{ for (int i{i} = 0; i{i} < 2; i{i}++) {key}++; yield {value}; }} }}"
                )
            }
            15 if wide => self.call("four", "JJIJ", below),
            16 if wide => self.call("five", "IJJIJ", below),
            _ if wide => self.call("seven", "JIJJIJJ", below),
            15 => self.call("two", "IJ", below),
            _ => format!("array[{} & 7]{}", self.expression(false, below), self.pick(&["", "++"])),
        };
        format!("({text})")
    }
}
