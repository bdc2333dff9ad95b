//! Async functions and generators. The survey runs straight through a suspension; the other passes keep the
//! registers in a `Kind::Frame` object until it resumes.

use super::body::Frame;
use super::{Activation, Completion, Func, Interp, Store, Update, slot};
use crate::domain::{Addr, Args, Kind, Lattice, Types, Value};
use crate::ir::{BlockId, Name, Reg, Terminator};

/// The block that a generator which has not started is suspended in.
const NOT_STARTED: i32 = -1;

impl<'p, S: Store> Interp<'p, S> {
    pub(super) fn await_value(&mut self, frame: &mut Frame<'p, S>, value: &Value) -> Option<()> {
        let saved = self.suspend(frame, frame.block().0 as i32);
        let reaction = self.allocate(Kind::Task, 1);
        self.store.write(reaction, slot::FRAME, saved.into(), Update::Define);
        self.react_to(value, reaction)?;
        let promise = frame.promise.clone();
        self.leave(frame, promise);
        Some(())
    }

    /// Makes the generator or the promise that the caller gets.
    pub(super) fn prepare_result(&mut self, frame: &mut Frame<'p, S>) {
        if frame.info.ir.is_generator {
            let generator = self.allocate(Kind::Generator, 0);
            self.store.write(generator, slot::STATE, frame.info.ir.is_async.into(), Update::Define);
            frame.generator = generator.into();
        } else if frame.info.ir.is_async {
            frame.promise = self.new_promise(0).into();
        }
    }

    pub(super) fn start_generator(&mut self, frame: &Frame<'p, S>) -> Completion {
        let saved = self.suspend(frame, NOT_STARTED);
        self.write_all(&frame.generator, slot::FRAME, &saved.into(), Update::Strong);
        Some(frame.generator.clone())
    }

    /// The survey's `yield`. Gives what may be sent back.
    pub(super) fn exchange(&mut self, frame: &Frame<'p, S>, value: Value) -> Value {
        let value = if frame.info.ir.is_async { self.eventual_value(&value) } else { value };
        self.write_all(&frame.generator, slot::VALUE, &value, Update::Weak);
        self.field(&frame.generator, slot::ARGUMENTS)
    }

    pub(super) fn yield_value(&mut self, frame: &mut Frame<'p, S>, value: Value) -> Option<()> {
        let saved = self.suspend(frame, frame.block().0 as i32);
        self.write_all(&frame.generator, slot::FRAME, &saved.into(), Update::Strong);
        let step = self.iterator_result(value, false.into());
        let result = self.settle_call(frame, Ok(step))?;
        self.leave(frame, result);
        Some(())
    }

    /// What the caller gets when a frame returns, or when an async one throws.
    pub(super) fn finish(&mut self, frame: &Frame<'p, S>, outcome: Result<Value, Value>) -> Completion {
        let outcome = outcome.map(|value| match frame.info.ir.is_generator && value.may_be_name(Name::RETURN) {
            true => self.returned_value(&frame.generator, &value),
            false => value,
        });
        match outcome {
            Ok(value) if frame.info.ir.is_generator && !Self::ORDERED => {
                self.write_all(&frame.generator, slot::REASON, &value, Update::Weak);
                Some(Value::NONE)
            }
            Ok(value) if frame.info.ir.is_generator => {
                let step = self.iterator_result(value, true.into());
                self.settle_call(frame, Ok(step))
            }
            outcome => self.settle_call(frame, outcome),
        }
    }

    /// Puts the argument of a generator's `return` in place of `Name::RETURN`.
    fn returned_value(&mut self, generators: &Value, value: &Value) -> Value {
        let others = value.filter(Types::all(), |name| name != Name::RETURN, |_| true);
        if others == *value { others } else { others.joined(&self.field(generators, slot::REASON)) }
    }

    fn settle_call(&mut self, frame: &Frame<'p, S>, outcome: Result<Value, Value>) -> Completion {
        if !frame.info.ir.is_async {
            return outcome.ok();
        }
        self.settle(&frame.promise, outcome)?;
        Some(frame.promise.clone())
    }

    fn iterator_result(&mut self, value: Value, done: Value) -> Value {
        let result = self.allocate(Kind::Object, 7 + u32::from(done.may_be_truthy()));
        self.store.write(result, Name::new("value"), value, Update::Define);
        self.store.write(result, Name::new("done"), done, Update::Define);
        result.into()
    }

    fn suspend(&mut self, frame: &Frame<'p, S>, block: i32) -> Addr {
        let saved = self.allocate(Kind::Frame, 0);
        let mark = Addr::new(Kind::Frame, frame.func.0, 0, crate::domain::Age::Old);
        let slots = [
            (slot::CALLBACK, mark.into()),
            (slot::RESUME, Value::int(block)),
            (slot::PROMISE, frame.promise.clone()),
            (slot::GENERATOR, frame.generator.clone()),
        ];
        let registers = (0..).map(Name::index).zip(frame.regs.iter().cloned());
        for (key, value) in slots.into_iter().chain(registers) {
            self.store.write(saved, key, value, Update::Define);
        }
        saved
    }

    /// The function that a saved frame belongs to.
    pub fn suspended_function(&mut self, saved: Addr) -> Option<Func> {
        self.field(&saved.into(), slot::CALLBACK).as_object().map(|mark| Func(mark.site()))
    }

    /// Continues a saved frame with a value or an exception. `promise` replaces the one that the frame settles.
    pub(super) fn resume(&mut self, saved: Addr, input: Result<Value, Value>, promise: Option<&Value>) -> Completion {
        let func = self.suspended_function(saved)?;
        let mut frame = Frame::new(func, self.code.function(func));
        let slots = Value::from(saved);
        let block = self.field(&slots, slot::RESUME).as_int()?;
        frame.promise = promise.cloned().unwrap_or_else(|| self.field(&slots, slot::PROMISE));
        frame.generator = self.field(&slots, slot::GENERATOR);
        for index in 0..frame.regs.len() as u32 {
            let value = self.field(&slots, Name::index(index));
            frame.set(Reg(index), value);
        }
        self.activations.push(Activation {
            func,
            callee: frame.reg(Reg::CALLEE).clone(),
            this: frame.reg(Reg::THIS).clone(),
            new_target: Value::UNDEFINED,
            args: Args::default(),
            caller: self.at.activation,
            site: self.at.site,
            is_exact: false,
        });
        let result = self.within(self.activations.len() as u32 - 1, true, |this| this.continue_at(frame, block, input));
        self.activations.pop();
        result
    }

    fn continue_at(&mut self, mut frame: Frame<'p, S>, block: i32, input: Result<Value, Value>) -> Completion {
        let suspended = usize::try_from(block).ok().map(|block| &frame.info.ir.blocks[block]);
        match (input, suspended.map(|block| &block.terminator)) {
            (Ok(value), Some(&(Terminator::Await { dst, resume, .. } | Terminator::Yield { dst, resume, .. }))) => {
                frame.set(dst, value);
                self.run_frame(&mut frame, resume)
            }
            (Ok(value), _) if value.as_name() == Some(Name::RETURN) => self.finish(&frame, Ok(value)),
            (Ok(_), _) => self.run_frame(&mut frame, BlockId(0)),
            (Err(exception), _) => {
                let outer = self.thrown.take();
                self.throw(exception);
                self.route_exception(&mut frame, suspended.and_then(|block| block.handler));
                self.thrown = outer;
                self.drain(&mut frame)
            }
        }
    }

    /// A generator's `next`, `throw` and `return`.
    pub(super) fn advance(&mut self, generators: &Value, input: Result<Value, Value>) -> Completion {
        self.either(generators.of_kind(Kind::Generator), |this, generator| {
            let is_async = this.store.read(generator, slot::STATE).may_be_truthy();
            let promise = is_async.then(|| Value::from(this.new_promise(0)));
            let saved = this.store.read(generator, slot::FRAME);
            let is_done = saved.has(Types::ABSENT) || !Self::ORDERED;
            this.store.write(generator, slot::FRAME, Value::ABSENT, Update::Strong);
            this.either(saved.objects().map(Some).chain(is_done.then_some(None)), |this, saved| match saved {
                Some(saved) => this.resume(saved, input.clone(), promise.as_ref()),
                None if let (Err(exception), true) = (&input, Self::ORDERED) => match &promise {
                    Some(promise) => this.settle(promise, Err(exception.clone())).map(|_| promise.clone()),
                    None => this.throw(exception.clone()),
                },
                None => {
                    let step = this.last_step(generator, &input);
                    let Some(promise) = &promise else { return Some(step) };
                    this.settle(promise, Ok(step)).map(|_| promise.clone())
                }
            })
        })
    }

    /// The result of advancing a generator that has ended; in the survey, of advancing it at all.
    fn last_step(&mut self, generator: Addr, input: &Result<Value, Value>) -> Value {
        if Self::ORDERED {
            let returns = input.as_ref().is_ok_and(|sent| sent.as_name() == Some(Name::RETURN));
            let value = if returns { self.field(&generator.into(), slot::REASON) } else { Value::UNDEFINED };
            return self.iterator_result(value, true.into());
        }
        if let Ok(sent) = input {
            self.store.write(generator, slot::ARGUMENTS, sent.clone(), Update::Weak);
        }
        let generator = generator.into();
        let value = self.field(&generator, slot::VALUE).joined(&self.field(&generator, slot::REASON));
        self.iterator_result(value, Value::BOOLEAN)
    }
}
