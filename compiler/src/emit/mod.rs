//! Writes the machine code and its stack maps, once registers are allocated.
//!
//! Hot blocks come first and in order, then cold ones, then the slow paths of checks.

mod frame;
mod moves;
mod references;
mod sequences;
mod stack_maps;
mod switch;

use crate::a64::assembler::{Assembler, Label, Reach};
use crate::a64::encode::{self, Alu, Memory};
use crate::a64::{IP0, Reg, SP, Size, THREAD};
use crate::ir::Graph;
use crate::machine::{Function, Kind, MachineBlock};
use crate::{CompiledMethod, DirectCall, Error, Options};
use alloc::vec::Vec;
use burin_abi::frame::MAX_FRAME;
use burin_abi::thread::ThreadLayout;
use core::mem::offset_of;
use frame::Frame;
use regalloc2::{Block, Edit, InstOrEdit, OperandKind, Output};
use sequences::SlowPath;
use smallvec::SmallVec;
use stack_maps::Stop;

/// An epilogue longer than this many bytes is written once, and other returns jump to it.
const MAX_REPEATED_EPILOGUE: u32 = 12;

struct Emitter<'a> {
    function: &'a Function,
    output: &'a Output,
    graph: &'a Graph,
    frame: Frame,
    /// For each block, where a jump to it really goes.
    destinations: &'a [Label],
    asm: Assembler,
    /// The instruction being written, and its landing pad.
    inst: usize,
    pad: Option<Label>,
    epilogue: Option<Label>,
    slow_paths: Vec<SlowPath>,
    stops: Vec<Stop>,
    direct_calls: Vec<DirectCall>,
}

pub fn emit(function: &Function, output: &Output, graph: &Graph, options: &Options) -> Result<CompiledMethod, Error> {
    let frame = Frame::new(function, output);
    if frame.info.size > MAX_FRAME {
        return Err(Error::TooLarge);
    }
    let destinations = &destinations(function, output);
    let mut order: Vec<usize> = (0..function.blocks.len()).filter(|&at| destinations[at].0 as usize == at).collect();
    order.sort_by_key(|&block| function.blocks[block].is_cold);
    let references = references::find(function, output);
    let mut too_short = Reach::default();
    while too_short < Reach::FULL {
        let mut emitter = Emitter {
            function,
            output,
            graph,
            frame,
            destinations,
            asm: Assembler::new(function.blocks.len(), too_short),
            inst: 0,
            pad: None,
            epilogue: None,
            slow_paths: Vec::new(),
            stops: Vec::new(),
            direct_calls: Vec::new(),
        };
        emitter.method(&order, options);
        let code_info = emitter.code_info(&references);
        match emitter.asm.finish() {
            Ok(code) => return Ok(CompiledMethod { code, code_info, direct_calls: emitter.direct_calls }),
            Err(reach) => too_short = reach,
        }
    }
    Err(Error::TooLarge)
}

/// Looks through the blocks that do nothing but jump. They form no cycle, since every loop has a suspend check.
fn destinations(function: &Function, output: &Output) -> Vec<Label> {
    let mut destinations: Vec<Label> = (0..function.blocks.len() as u32).map(Label).collect();
    for (number, block) in function.blocks.iter().enumerate().rev() {
        let is_jump = block.insts.len() == 1 && function.insts[block.insts.start as usize].kind == Kind::Jump;
        if is_jump && output.block_insts_and_edits(function, Block::new(number)).count() == 1 {
            destinations[number] = destinations[block.successors[0].index()];
        }
    }
    for number in 0..destinations.len() {
        while destinations[number] != destinations[destinations[number].0 as usize] {
            destinations[number] = destinations[destinations[number].0 as usize];
        }
    }
    destinations
}

impl Emitter<'_> {
    fn method(&mut self, order: &[usize], options: &Options) {
        self.frame.enter(&mut self.asm);
        if options.count_calls {
            let counter = offset_of!(ThreadLayout, compiled_calls);
            self.asm.put(Memory::LOAD_X.field(IP0, THREAD, counter));
            self.asm.put(encode::alu_immediate(Alu::Add, Size::X, IP0, IP0, 1));
            self.asm.put(Memory::STORE_X.field(IP0, THREAD, counter));
        }
        for (position, &number) in order.iter().enumerate() {
            self.block(number, order.get(position + 1).map(|&next| Label(next as u32)));
        }
        for slow_path in core::mem::take(&mut self.slow_paths) {
            self.slow_path(slow_path);
        }
    }

    fn block(&mut self, number: usize, next: Option<Label>) {
        let block = &self.function.blocks[number];
        let targets: SmallVec<[Label; 2]> = block.successors.iter().map(|to| self.destinations[to.index()]).collect();
        self.asm.bind(Label(number as u32));
        for step in self.output.block_insts_and_edits(self.function, Block::new(number)) {
            match step {
                InstOrEdit::Edit(&Edit::Move { from, to }) => self.copy(from, to),
                InstOrEdit::Inst(id) => {
                    self.inst = id.index();
                    self.pad = targets.last().copied().filter(|_| block.is_guarded && id.0 + 1 == block.insts.end);
                    self.follow_convention(OperandKind::Use);
                    self.instruction(block, &targets, next);
                    self.follow_convention(OperandKind::Def);
                }
            }
        }
        if block.is_guarded && targets.len() == 2 {
            self.jump(targets[0], next);
        }
    }

    /// The register of the current instruction's operand number `index`.
    fn reg(&self, index: usize) -> Reg {
        let allocation = self.output.inst_allocs(regalloc2::Inst::new(self.inst))[index];
        allocation.as_reg().expect("the operand was constrained to a register").hw_enc() as Reg
    }

    fn operand_count(&self) -> usize {
        self.function.insts[self.inst].operands.len()
    }

    fn instruction(&mut self, block: &MachineBlock, targets: &[Label], next: Option<Label>) {
        let inst = &self.function.insts[self.inst];
        match &inst.kind {
            Kind::Word { bits, fields } => {
                let registers = (0..self.operand_count()).map(|index| self.reg(index) << fields[index]);
                self.asm.put(registers.fold(*bits, |word, register| word | register));
                self.stop();
            }
            Kind::Constant(value) => self.asm.constant(self.reg(0), *value),
            Kind::Marker => {}
            Kind::StackArgument(memory, offset) => {
                self.asm.access(*memory, self.reg(0), SP, self.frame.info.size + offset, IP0);
            }
            Kind::Jump => self.jump(targets[0], next),
            Kind::Branch(test) => {
                let test = if self.operand_count() == 0 { *test } else { test.of(self.reg(0)) };
                // Fall through where that is possible, and otherwise branch away to the colder side.
                let is_cold = |side: usize| self.function.blocks[block.successors[side].index()].is_cold;
                let inverts = Some(targets[0]) == next || Some(targets[1]) != next && is_cold(1);
                self.asm.branch(if inverts { test.inverted() } else { test }, targets[usize::from(inverts)]);
                self.jump(targets[usize::from(!inverts)], next);
            }
            Kind::Switch(cases) => {
                let cases: Vec<_> = cases.iter().map(|&(key, edge)| (key, targets[edge as usize])).collect();
                let key = self.reg(0);
                switch::emit(&mut self.asm, key, &cases, targets[0]);
            }
            Kind::Return => self.leave(),
            kind => self.sequence(kind),
        }
    }

    fn jump(&mut self, target: Label, next: Option<Label>) {
        if Some(target) != next {
            self.asm.jump(target);
        }
    }

    fn leave(&mut self) {
        if let Some(epilogue) = self.epilogue {
            return self.asm.jump(epilogue);
        }
        let start = self.asm.label();
        self.asm.bind(start);
        self.frame.leave(&mut self.asm);
        self.epilogue = Some(start).filter(|_| self.asm.offset() - self.asm.offset_of(start) > MAX_REPEATED_EPILOGUE);
    }

    /// Records that the current instruction, if it has a site, can stop the frame at the next address.
    fn stop(&mut self) {
        if self.function.insts[self.inst].site.is_some() {
            self.stops.push(Stop { native_pc: self.asm.offset(), inst: self.inst, pad: self.pad });
        }
    }
}
