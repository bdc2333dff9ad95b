//! Puts callbacks on Node's queues. Which task runs when is for the stores to say.

use super::natives;
use crate::domain::{Addr, Args, Kind, Types, Value};
use crate::interp::{Completion, Interp, Observation, Store, Update, slot};

natives!(TaskOp {
    Tick = "$tick",
    Microtask = "$microtask",
    Immediate = "$immediate",
    Timer = "$timer",
    Io = "$io",
    Peer = "$peer",
    Fault = "$fault",
    AtExit = "$atExit",
    Cancel = "$cancel",
    Exit = "$exit",
});

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Queue {
    Tick,
    Microtask,
    Immediate,
    Timer,
    Io,
    Peer,
    Fault,
    Exit,
}

impl Queue {
    /// The queues of the loop proper, between whose tasks ticks and microtasks run.
    pub const LOOP: [Queue; 5] = [Queue::Immediate, Queue::Timer, Queue::Io, Queue::Peer, Queue::Fault];

    /// In the order in which they are served.
    pub fn all() -> impl Iterator<Item = Queue> {
        [Queue::Tick, Queue::Microtask].into_iter().chain(Queue::LOOP).chain([Queue::Exit])
    }

    /// The object whose list holds the tasks.
    pub const fn addr(self) -> Addr {
        slot::queue(self as u32)
    }
}

impl<S: Store> Interp<'_, S> {
    pub(super) fn task_op(&mut self, op: TaskOp, args: &Args) -> Completion {
        let queue = match op {
            TaskOp::Tick => Queue::Tick,
            TaskOp::Microtask => Queue::Microtask,
            TaskOp::Immediate => Queue::Immediate,
            TaskOp::Timer => Queue::Timer,
            TaskOp::Io => Queue::Io,
            TaskOp::Peer => Queue::Peer,
            TaskOp::Fault => Queue::Fault,
            TaskOp::AtExit => Queue::Exit,
            TaskOp::Cancel => return Some(self.cancel(&args.get(0))),
            TaskOp::Exit => {
                S::observe(self, Observation::Exit);
                return (!Self::ORDERED).then_some(Value::NONE);
            }
        };
        let task = self.allocate(Kind::Task, 0);
        self.store.write(task, slot::CALLBACK, args.get(0), Update::Define);
        if queue == Queue::Timer && Self::ORDERED {
            self.store.write(task, slot::DELAY, args.get(1), Update::Define);
            self.store.write(task, slot::REPEATS, args.get(2), Update::Define);
        }
        S::schedule(self, queue, task, true);
        Some(task.into())
    }

    fn cancel(&mut self, tasks: &Value) -> Value {
        for task in tasks.of_kind(Kind::Task).filter(|_| Self::ORDERED) {
            let surely = tasks.as_object().is_some() && task.is_single();
            self.store.write(task, slot::REPEATS, false.into(), if surely { Update::Strong } else { Update::Weak });
            Queue::LOOP.into_iter().for_each(|queue| self.store.remove_member(queue.addr(), task, surely));
        }
        Value::UNDEFINED
    }

    pub fn run_task(&mut self, task: Addr) -> Completion {
        let is_job = [slot::PROMISE, slot::FRAME].iter().any(|&key| !self.store.read(task, key).is_absent());
        if is_job {
            return self.run_job(task);
        }
        let callback = self.store.read(task, slot::CALLBACK).without(Types::ABSENT);
        self.call(&callback, &Value::UNDEFINED, &Args::default())
    }
}
