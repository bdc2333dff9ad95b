//! Runs one function's control-flow graph to a fixpoint, on a heap that has an order.

use super::code::FunctionInfo;
use super::{Completion, Func, Interp, Position, Store, slot};
use crate::domain::{Lattice, Value};
use crate::ir::{BlockId, Handler, Operand, Origin, Reg, Terminator, Test};
use smallvec::SmallVec;

/// A call that is running.
pub(super) struct Frame<'p, S: Store> {
    pub func: Func,
    pub info: &'p FunctionInfo<'p>,
    pub regs: Vec<Value>,
    /// The promise of an async call, and the object of a generator.
    pub promise: Value,
    pub generator: Value,
    /// Sorted so that the earliest block is last.
    pending: SmallVec<[Path<S>; 1]>,
    /// What has come round to the head of each loop.
    looped: Vec<Path<S>>,
    block: BlockId,
    end: Option<(Value, S::State)>,
    uncaught: Option<(Value, S::State)>,
}

struct Path<S: Store> {
    block: BlockId,
    regs: Vec<Value>,
    state: S::State,
}

impl<'p, S: Store> Frame<'p, S> {
    pub fn new(func: Func, info: &'p FunctionInfo<'p>) -> Self {
        Frame {
            func,
            info,
            regs: (0..info.ir.registers.max(Reg::FIRST_PARAM.0)).map(|_| Value::UNDEFINED).collect(),
            promise: Value::NONE,
            generator: Value::NONE,
            pending: SmallVec::new(),
            looped: Vec::new(),
            block: BlockId(0),
            end: None,
            uncaught: None,
        }
    }

    #[inline(always)]
    pub fn value(&self, operand: Operand) -> Value {
        match operand {
            Operand::Reg(reg) => self.regs[reg.0 as usize].clone(),
            Operand::Undefined => Value::UNDEFINED,
            Operand::Null => Value::NULL,
            Operand::Bool(flag) => flag.into(),
            Operand::Int(int) => Value::int(int),
            Operand::Number => Value::NUMBER,
            Operand::Name(name) => name.into(),
        }
    }

    /// What a test looks at, and what it compares that with.
    #[inline]
    pub fn tested(&self, test: Test) -> (Value, Value) {
        let (subject, other) = test.operands();
        (self.value(subject), other.map_or(Value::NONE, |other| self.value(other)))
    }

    pub fn block(&self) -> BlockId {
        self.block
    }

    pub fn reg(&self, reg: Reg) -> &Value {
        &self.regs[reg.0 as usize]
    }

    pub fn set(&mut self, reg: Reg, value: Value) {
        self.regs[reg.0 as usize] = value;
    }
}

impl<'p, S: Store> Interp<'p, S> {
    /// Runs the body of the activation at `index`.
    pub fn run(&mut self, index: u32) -> Completion {
        self.within(index, true, |this| {
            let mut frame = this.bind_parameters(index);
            this.prepare_result(&mut frame);
            if frame.info.ir.is_generator {
                this.start_generator(&frame)
            } else {
                this.run_frame(&mut frame, BlockId(0))
            }
        })
    }

    pub(super) fn within(
        &mut self,
        index: u32,
        feasible: bool,
        action: impl FnOnce(&mut Self) -> Completion,
    ) -> Completion {
        let outer = self.at;
        let site = self.code.function_site(self.activations[index as usize].func);
        self.at = Position { activation: Some(index), site, variant: 0, bindings: 0, feasible, ..outer };
        let result = action(self);
        self.at = outer;
        result
    }

    pub(super) fn bind_parameters(&mut self, index: u32) -> Frame<'p, S> {
        let call = &self.activations[index as usize];
        let mut frame = Frame::new(call.func, self.code.function(call.func));
        let ir = frame.info.ir;
        frame.set(Reg::THIS, call.this.clone());
        frame.set(Reg::CALLEE, call.callee.clone());
        frame.set(Reg::NEW_TARGET, call.new_target.clone());
        for param in 0..ir.params {
            frame.set(Reg(Reg::FIRST_PARAM.0 + param), call.args.get(param as usize));
        }
        let lists = ir.rest.map(|reg| (reg, ir.params)).into_iter().chain(ir.arguments.map(|reg| (reg, 0)));
        for (salt, (reg, skipped)) in (1..).zip(lists) {
            let args = self.activations[index as usize].args.skip(skipped as usize);
            let array = self.new_array(&args, salt);
            frame.set(reg, array.into());
        }
        let scope = self.field(frame.reg(Reg::CALLEE), slot::SCOPE);
        frame.set(Reg::SCOPE, scope);
        frame
    }

    pub(super) fn run_frame(&mut self, frame: &mut Frame<'p, S>, start: BlockId) -> Completion {
        let regs = std::mem::take(&mut frame.regs);
        frame.pending.push(Path { block: start, regs, state: self.store.save() });
        self.drain(frame)
    }

    /// Follows the frame's pending paths to their ends.
    pub(super) fn drain(&mut self, frame: &mut Frame<'p, S>) -> Completion {
        let outer = self.thrown.take();
        let in_try = self.at.in_try;
        let guarded = self.at.guarded || frame.info.ir.is_async && frame.info.ir.parent.is_some();
        while let Some(path) = frame.pending.pop().filter(|_| !self.is_exhausted()) {
            (frame.block, frame.regs) = (path.block, path.regs);
            self.store.restore(path.state);
            self.run_block(frame, guarded, in_try);
        }
        self.thrown = outer;
        if let Some(exception) = self.resume_from(frame.uncaught.take()) {
            self.throw(exception);
        }
        self.resume_from(frame.end.take()).filter(|_| !self.is_exhausted())
    }

    fn run_block(&mut self, frame: &mut Frame<'p, S>, guarded: bool, in_try: bool) -> Option<()> {
        let block = &frame.info.ir.blocks[frame.block.0 as usize];
        self.at.guarded = guarded || block.handler.is_some();
        self.at.in_try = in_try || block.handler.is_some_and(|it| it.catches && frame.info.origin != Origin::Model);
        self.steps += block.instrs.len() as u64 + 1;
        for instr in &block.instrs {
            let completed = self.compute(frame, instr).map(|written| written.map(|(dst, value)| frame.set(dst, value)));
            self.route_exception(frame, block.handler);
            completed?;
        }
        self.terminate(frame, &block.terminator);
        self.route_exception(frame, block.handler);
        Some(())
    }

    fn terminate(&mut self, frame: &mut Frame<'p, S>, terminator: &Terminator) -> Option<()> {
        match *terminator {
            Terminator::Jump(target) => self.jump(frame, target),
            Terminator::Branch { test, then, otherwise } => self.branch(frame, test, then, otherwise),
            Terminator::Next { source, index, item, body, exit, site } => {
                self.at.site = frame.info.site(site);
                self.next(frame, [source, index, item], body, exit)?;
            }
            Terminator::Await { src, site, .. } => {
                self.at.site = frame.info.site(site);
                self.await_value(frame, &frame.value(src))?;
            }
            Terminator::Yield { src, site, .. } => {
                self.at.site = frame.info.site(site);
                self.yield_value(frame, frame.value(src))?;
            }
            Terminator::Return(src) => {
                let result = self.finish(frame, Ok(frame.value(src)))?;
                self.leave(frame, result);
            }
            Terminator::Throw(src) => {
                self.throw(frame.value(src));
            }
        }
        Some(())
    }

    /// Gives `result` to the caller.
    pub(super) fn leave(&mut self, frame: &mut Frame<'p, S>, result: Value) {
        self.gather(&mut frame.end, result);
    }

    /// Sends the exception in flight, if any, on its way, and keeps the state of normal completion.
    #[inline(always)]
    pub(super) fn route_exception(&mut self, frame: &mut Frame<'p, S>, handler: Option<Handler>) {
        if self.thrown.is_some() {
            self.route_thrown(frame, handler);
        }
    }

    #[cold]
    fn route_thrown(&mut self, frame: &mut Frame<'p, S>, handler: Option<Handler>) {
        let normal = self.store.save();
        let thrown = self.thrown.take();
        let Some(exception) = self.resume_from(thrown) else { return };
        match handler {
            Some(handler) => self.enter_handler(frame, handler, exception),
            None if frame.info.ir.is_async && frame.info.ir.parent.is_some() => {
                if let Some(result) = self.finish(frame, Err(exception)) {
                    self.leave(frame, result);
                }
            }
            None => self.gather(&mut frame.uncaught, exception),
        }
        self.store.restore(normal);
    }

    fn enter_handler(&mut self, frame: &mut Frame<'p, S>, handler: Handler, exception: Value) {
        let mut regs = frame.regs.clone();
        regs[handler.exception.0 as usize] = exception;
        self.flow(frame, handler.block, regs);
    }

    pub(super) fn jump(&mut self, frame: &mut Frame<'p, S>, target: BlockId) {
        let regs = std::mem::take(&mut frame.regs);
        self.flow(frame, target, regs);
    }

    /// Sends the present state along an edge.
    pub(super) fn flow(&mut self, frame: &mut Frame<'p, S>, block: BlockId, regs: Vec<Value>) {
        let path = Path { block, regs, state: self.store.save() };
        if block > frame.block || Self::EXACT {
            return self.add_path(frame, path);
        }
        let head = match frame.looped.iter().position(|head| head.block == block) {
            Some(index) if self.merge(&mut frame.looped[index], &path) => &frame.looped[index],
            Some(_) => return,
            None => frame.looped.push_mut(path),
        };
        let again = Path { block, regs: head.regs.clone(), state: head.state.clone() };
        self.add_path(frame, again);
    }

    fn add_path(&mut self, frame: &mut Frame<'p, S>, path: Path<S>) {
        match frame.pending.binary_search_by(|other| path.block.cmp(&other.block)) {
            Ok(index) => {
                self.merge(&mut frame.pending[index], &path);
            }
            Err(index) => frame.pending.insert(index, path),
        }
    }

    fn merge(&mut self, into: &mut Path<S>, path: &Path<S>) -> bool {
        let mut grew = self.store.join(&mut into.state, &path.state);
        for (mine, theirs) in into.regs.iter_mut().zip(&path.regs) {
            grew |= mine.join(theirs);
        }
        grew
    }
}
