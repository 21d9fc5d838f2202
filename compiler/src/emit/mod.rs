//! Writes the machine code and its stack maps, once registers are allocated.
//!
//! Hot blocks come first and in order, then cold ones, then the slow paths of checks.

mod allocation;
mod frame;
mod locks;
mod moves;
mod order;
mod references;
mod sequences;
mod stack_maps;
mod switch;
mod type_checks;
mod vector;

use crate::a64::assembler::{Assembler, Label, Reach};
use crate::a64::encode::{self, Alu, Memory};
use crate::a64::{IP0, Reg, SP, Size, THREAD, ZR};
use crate::explain::{HOME_REFERENCE, Journal};
use crate::ir::{Graph, Op, Position};
use crate::machine::{Function, Kind, MachineBlock};
use crate::{CompiledMethod, DirectCall, Error, Options};
use alloc::vec::Vec;
use burin_abi::entry_points::EntryPoint;
use burin_abi::frame::MAX_FRAME;
use burin_abi::thread::ThreadLayout;
use core::cell::RefCell;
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
    store_fences: Vec<u32>,
    loops_end: u32,
    cold: core::ops::Range<u32>,
    /// Where the code of each instruction starts, if a journal wants to know.
    origins: Option<Vec<(u32, Option<Position>)>>,
}

pub fn emit(
    function: &Function,
    output: &Output,
    graph: &Graph,
    options: &Options,
    journal: Option<&RefCell<Journal>>,
) -> Result<CompiledMethod, Error> {
    let frame = Frame::new(function, output, graph.variables.len() as u32);
    if frame.info.size > MAX_FRAME {
        return Err(Error::TooLarge);
    }
    let destinations = &order::destinations(function, output);
    let order = order::choose(function, destinations);
    let mut assumptions = graph.assumptions.clone();
    assumptions.sort_unstable();
    assumptions.dedup();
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
            store_fences: Vec::new(),
            loops_end: 0,
            cold: 0..0,
            origins: journal.map(|_| Vec::new()),
        };
        emitter.method(&order, options);
        let code_info = emitter.code_info(&references);
        let Emitter { asm, direct_calls, store_fences, loops_end, cold, origins, .. } = emitter;
        match asm.finish() {
            Ok(code) => {
                if let Some((mut journal, origins)) = journal.map(RefCell::borrow_mut).zip(origins) {
                    journal.origins =
                        origins.into_iter().map(|(offset, at)| (offset, journal.origin(graph, at))).collect();
                    journal.homes = graph.variables.iter().copied().zip(frame.homes()).collect();
                }
                return Ok(CompiledMethod {
                    code,
                    code_info,
                    direct_calls,
                    store_fences,
                    assumptions,
                    loops_end,
                    cold,
                });
            }
            Err(reach) => too_short = reach,
        }
    }
    Err(Error::TooLarge)
}

impl Emitter<'_> {
    fn method(&mut self, order: &[usize], options: &Options) {
        self.frame.enter(&mut self.asm);
        self.frame.homes().for_each(|home| self.asm.access(Memory::store(2), ZR, SP, home + HOME_REFERENCE, IP0));
        if options.count_calls {
            let counter = offset_of!(ThreadLayout, compiled_calls);
            self.asm.put(Memory::LOAD_X.field(IP0, THREAD, counter));
            self.asm.put(encode::alu_immediate(Alu::Add, Size::X, IP0, IP0, 1));
            self.asm.put(Memory::STORE_X.field(IP0, THREAD, counter));
        }
        for (position, &number) in order.iter().enumerate() {
            self.block(number, order.get(position + 1).map(|&next| Label(next as u32)));
            let block = &self.function.blocks[number];
            let goes_back = |to: &Block| self.asm.is_bound(self.destinations[to.index()]);
            if !block.is_cold && block.successors.iter().any(goes_back) {
                self.loops_end = self.asm.offset();
            }
            self.cold.end = self.asm.offset();
            if !block.is_cold {
                self.cold.start = self.cold.end;
            }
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
                    self.begin(id.index());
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

    /// Makes `inst` the current instruction.
    fn begin(&mut self, inst: usize) {
        self.inst = inst;
        if let Some(origins) = &mut self.origins {
            origins.push((self.asm.offset(), self.function.insts[inst].origin));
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
            Kind::StoreFence => {
                self.store_fences.push(self.asm.offset());
                self.asm.put(burin_abi::ordering::FENCE);
            }
            &Kind::Note { variable, offset, memory } => {
                let home = self.frame.homes().nth(variable as usize).expect("each variable has a home");
                self.asm.access(memory, self.reg(0), SP, home + offset, IP0);
            }
            Kind::Guard(value, _) if matches!(self.graph[*value].op, Op::Trap(_)) => {
                self.call_runtime(EntryPoint::Deoptimize)
            }
            Kind::Guard(..) => {
                self.asm.put(encode::NOP);
                self.stop();
            }
            Kind::StackArgument(memory, offset) => {
                self.asm.access(*memory, self.reg(0), SP, self.frame.info.size + offset, IP0);
            }
            Kind::Jump => self.jump(targets[0], next),
            Kind::Branch(test) => {
                let test = if self.operand_count() == 0 { *test } else { test.of(self.reg(0)) };
                // Fall through where that is possible, and otherwise branch away to the colder side, or round the loop.
                let is_cold = |side: usize| self.function.blocks[block.successors[side].index()].is_cold;
                let behind = |side: usize| self.asm.is_bound(targets[side]).then(|| self.asm.offset_of(targets[side]));
                let is_taken = |side: usize| is_cold(side) || !is_cold(1 - side) && behind(side) > behind(1 - side);
                let inverts = Some(targets[0]) == next || Some(targets[1]) != next && is_taken(1);
                self.asm.branch(if inverts { test.inverted() } else { test }, targets[usize::from(inverts)]);
                self.jump(targets[usize::from(!inverts)], next);
            }
            Kind::Switch(cases) => {
                let cases: Vec<_> = cases.iter().map(|&(key, edge)| (key, targets[edge as usize])).collect();
                let key = self.reg(0);
                switch::emit(&mut self.asm, key, &cases, targets[0]);
            }
            Kind::Return => self.leave(),
            Kind::Vector(kernel) => self.kernel(&self.graph.kernels[*kernel as usize]),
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
