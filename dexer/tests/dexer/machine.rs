//! Just enough of a DEX interpreter to run static methods on ints, longs and int arrays, so that the meaning of
//! translated code can be compared with the JVM's. Every handler is taken to catch every exception.

use burin_dex::{Decoded, DexFile, MethodIdx, Opcode};

pub struct Machine<'a> {
    dex: DexFile<'a>,
    /// A reference is one more than its index here.
    arrays: Vec<Vec<i32>>,
}

#[derive(Debug, PartialEq)]
pub struct Thrown;

enum Step {
    Next,
    Jump(u32),
    Return(i64),
}

struct Frame {
    registers: Vec<i32>,
    result: i64,
}

impl Frame {
    fn get(&self, register: u32, wide: bool) -> i64 {
        let low = self.registers[register as usize];
        if wide { i64::from(self.registers[register as usize + 1]) << 32 | i64::from(low as u32) } else { low.into() }
    }

    fn set(&mut self, register: u32, wide: bool, value: i64) {
        self.registers[register as usize] = value as i32;
        if wide {
            self.registers[register as usize + 1] = (value >> 32) as i32;
        }
    }
}

impl<'a> Machine<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Machine { dex: DexFile::parse(bytes).unwrap(), arrays: Vec::new() }
    }

    pub fn call(&mut self, name: &[u8], arguments: &[i32]) -> Result<i64, Thrown> {
        let dex = self.dex;
        let mut methods = dex.class_defs().flat_map(|class| class.class_data().methods());
        let code = dex.code_item(methods.find(|method| dex.method_name(method.idx) == name).unwrap().code_offset);
        let mut frame = Frame { registers: vec![0x5eed; usize::from(code.registers - code.ins)], result: 0 };
        frame.registers.extend(arguments);
        let mut pc = 0;
        loop {
            let instruction = code.instruction(pc);
            pc = match self.step(instruction, &mut frame) {
                Ok(Step::Next) => pc + instruction.size(),
                Ok(Step::Jump(target)) => target,
                Ok(Step::Return(value)) => return Ok(value),
                Err(Thrown) => code.handlers_at(pc).next().ok_or(Thrown)?.pc,
            };
        }
    }

    fn element(&mut self, array: i64, index: i64) -> Result<&mut i32, Thrown> {
        self.arrays[array as usize - 1].get_mut(index as usize).ok_or(Thrown)
    }

    fn step(&mut self, instruction: burin_dex::Instruction, frame: &mut Frame) -> Result<Step, Thrown> {
        let Decoded { opcode, a, b, c, literal, index, target, args, .. } = instruction.decode();
        let (name, form) = opcode.mnemonic().split_once('/').unwrap_or((opcode.mnemonic(), ""));
        let wide = name.ends_with("-wide") || name.ends_with("-long");
        let int = |register| frame.get(register, false);
        let value = match name {
            "nop" => return Ok(Step::Next),
            "move" | "move-wide" | "move-object" => frame.get(b, wide),
            "move-result" | "move-result-wide" | "move-result-object" => frame.result,
            "move-exception" => -1,
            "const" | "const-wide" => literal,
            "return" | "return-wide" => return Ok(Step::Return(frame.get(a, wide))),
            "throw" => return Err(Thrown),
            "goto" => return Ok(Step::Jump(target)),
            "packed-switch" | "sparse-switch" => {
                return Ok(instruction.switch_payload().lookup(int(a) as i32).map_or(Step::Next, Step::Jump));
            }
            _ if opcode.is_branch() => {
                let order = int(a).cmp(&if name.ends_with('z') { 0 } else { int(b) });
                let holds = [order.is_eq(), order.is_ne(), order.is_lt(), order.is_ge(), order.is_gt(), order.is_le()];
                let taken = holds[(opcode as usize - Opcode::IfEq as usize) % 6];
                return Ok(if taken { Step::Jump(target) } else { Step::Next });
            }
            "invoke-static" => {
                let arguments: Vec<i32> = args.iter().map(|register| int(register) as i32).collect();
                frame.result = self.call(self.dex.method_name(MethodIdx(index)), &arguments)?;
                return Ok(Step::Next);
            }
            "new-array" => {
                self.arrays.push(vec![0; int(b) as usize]);
                self.arrays.len() as i64
            }
            "fill-array-data" => {
                for (index, bytes) in (0..).zip(instruction.array_payload().data.chunks(4)) {
                    *self.element(int(a), index)? = i32::from_le_bytes(bytes.try_into().unwrap());
                }
                return Ok(Step::Next);
            }
            "array-length" => self.arrays[int(b) as usize - 1].len() as i64,
            "aget" => (*self.element(int(b), int(c))?).into(),
            "aput" => {
                *self.element(int(b), int(c))? = int(a) as i32;
                return Ok(Step::Next);
            }
            "cmp-long" => {
                frame.set(a, false, frame.get(b, true).cmp(&frame.get(c, true)) as i64);
                return Ok(Step::Next);
            }
            "neg-int" | "neg-long" => frame.get(b, wide).wrapping_neg(),
            "int-to-long" | "long-to-int" => int(b),
            "int-to-byte" => (int(b) as i8).into(),
            "rsub-int" => literal - int(b),
            _ => {
                let is_wide_right = wide && !name.contains("sh");
                let (left, right) = match form {
                    "2addr" => (frame.get(a, wide), frame.get(b, is_wide_right)),
                    "" => (frame.get(b, wide), frame.get(c, is_wide_right)),
                    _ => (int(b), literal),
                };
                arithmetic(name, wide, left, right)?
            }
        };
        frame.set(a, wide, value);
        Ok(Step::Next)
    }
}

fn arithmetic(name: &str, wide: bool, left: i64, right: i64) -> Result<i64, Thrown> {
    let shift = right & if wide { 63 } else { 31 };
    Ok(match name.split_once('-').map_or(name, |parts| parts.0) {
        "add" => left.wrapping_add(right),
        "sub" => left.wrapping_sub(right),
        "mul" => left.wrapping_mul(right),
        "div" | "rem" if right == 0 => return Err(Thrown),
        "div" => left.wrapping_div(right),
        "rem" => left.wrapping_rem(right),
        "and" => left & right,
        "or" => left | right,
        "xor" => left ^ right,
        "shl" => left << shift,
        "shr" => left >> shift,
        "ushr" => ((if wide { left as u64 } else { (left as u32).into() }) >> shift) as i64,
        _ => panic!("the test machine cannot run {name}"),
    })
}
