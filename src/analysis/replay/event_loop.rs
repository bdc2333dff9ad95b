//! Node's event loop for one schedule: timers, then I/O, then immediates, with ticks and microtasks between.

use super::Machine;
use super::recorder::Ending;
use crate::domain::{Addr, Types};
use crate::engine::analysis::memory::Memory;
use crate::interp::{Queue, slot};
use rustc_hash::FxHashMap;

/// A timer this long is a deadline or a pause: in a healthy run, the I/O that is under way comes first.
const DEADLINE_MILLISECONDS: u64 = 25;
const UNKNOWN_DELAY: u64 = 1000;
/// How often the outside world acts, and how often an interval fires, before a run stops waiting for more.
const PEER_REQUESTS: u32 = 3;
const INTERVAL_FIRINGS: u32 = 12;
/// A slow operation completes in one of this many turns of the loop.
const SLOW_ODDS: usize = 8;

#[derive(Default)]
pub(super) struct Clock {
    due: FxHashMap<Addr, u64>,
    firings: FxHashMap<Addr, u32>,
}

impl Machine<'_> {
    pub(super) fn run_loop(&mut self, is_module: bool) {
        let mut clock = Clock::default();
        self.store.step_limit += self.steps;
        self.after_task(&mut clock, is_module);
        while self.is_running() && self.turn(&mut clock) {}
        if self.is_running() {
            self.store.recorder.is_exiting = true;
            for task in self.pending(Queue::Exit) {
                self.perform(&mut clock, Queue::Exit, task);
            }
        }
        if self.is_running() {
            self.store.recorder.ending = Ending::Idle;
        }
    }

    pub(super) fn is_running(&self) -> bool {
        self.store.recorder.ending == Ending::Running && self.steps < self.store.step_limit && !self.is_exhausted()
    }

    fn pending(&mut self, queue: Queue) -> Vec<Addr> {
        self.store.list_members(queue.addr()).iter().map(|member| member.addr).collect()
    }

    fn first(&mut self, queue: Queue) -> Option<Addr> {
        Some(self.store.object(queue.addr())?.list.members().first()?.addr)
    }

    /// One turn of the loop. Says whether anything was left to do.
    fn turn(&mut self, clock: &mut Clock) -> bool {
        let has_work = [Queue::Io, Queue::Peer, Queue::Immediate].into_iter().any(|queue| self.first(queue).is_some());
        let next_timer = self.earliest_timer(clock);
        if let Some(timer) = next_timer {
            let is_short = self.delay(timer) < DEADLINE_MILLISECONDS || self.store.choices.has_faults;
            if !has_work || is_short && self.store.choices.pick(2) == 1 {
                self.store.elapsed = self.store.elapsed.max(clock.due.get(&timer).copied().unwrap_or(0));
            }
        }
        let mut timers = self.pending(Queue::Timer);
        timers.retain(|timer| clock.due.get(timer).is_none_or(|&due| due <= self.store.elapsed));
        timers.sort_by_key(|timer| clock.due.get(timer).copied());
        timers.into_iter().for_each(|timer| self.perform(clock, Queue::Timer, timer));
        self.poll(clock);
        self.pending(Queue::Immediate).into_iter().for_each(|task| self.perform(clock, Queue::Immediate, task));
        has_work || next_timer.is_some()
    }

    /// Runs one task, and a timer only if nothing else is under way. Says whether there was any.
    pub(super) fn perform_next(&mut self, clock: &mut Clock) -> bool {
        let work = [Queue::Immediate, Queue::Io, Queue::Peer].into_iter().find_map(|it| Some((it, self.first(it)?)));
        let timer = self.earliest_timer(clock);
        let next = work.or(timer.map(|timer| (Queue::Timer, timer)));
        next.map(|(queue, task)| self.perform(clock, queue, task)).is_some()
    }

    fn earliest_timer(&mut self, clock: &Clock) -> Option<Addr> {
        self.pending(Queue::Timer).into_iter().min_by_key(|timer| clock.due.get(timer).copied())
    }

    fn poll(&mut self, clock: &mut Clock) {
        let mut waiting = Vec::new();
        for queue in [Queue::Peer, Queue::Io] {
            waiting.extend(self.pending(queue).into_iter().map(|task| (queue, task)));
        }
        let has_other_work = self.first(Queue::Immediate).is_some();
        let mut ready = waiting.clone();
        ready.retain(|&(queue, task)| match queue {
            Queue::Peer => self.store.choices.pick(2) == 0,
            _ => !self.store.recorder.is_slow(task) || self.store.choices.pick(SLOW_ODDS) == 0,
        });
        if ready.is_empty() && !waiting.is_empty() && !has_other_work && self.store.choices.pick(2) == 0 {
            ready.push(waiting[self.store.choices.pick(waiting.len())]);
        }
        let faults = if self.store.choices.has_faults { self.pending(Queue::Fault) } else { Vec::new() };
        if !faults.is_empty() && self.store.choices.pick(SLOW_ODDS) == 0 {
            ready.push((Queue::Fault, faults[self.store.choices.pick(faults.len())]));
        }
        self.steps += 1 + waiting.len() as u64 / 8;
        while !ready.is_empty() {
            let (queue, task) = ready.remove(self.store.choices.pick(ready.len()));
            self.perform(clock, queue, task);
        }
    }

    fn delay(&mut self, timer: Addr) -> u64 {
        let delay = self.store.read_slot(timer, slot::DELAY);
        let known = delay.as_int().or(delay.is_only(Types::NULLISH).then_some(1));
        known.map_or(UNKNOWN_DELAY, |delay| delay.max(1) as u64)
    }

    /// Runs a task of the loop, unless it has been cancelled.
    fn perform(&mut self, clock: &mut Clock, queue: Queue, task: Addr) {
        if !self.is_running() || !self.pending(queue).contains(&task) {
            return;
        }
        let firings = clock.firings.entry(task).or_default();
        *firings += 1;
        let limit = match queue {
            Queue::Peer => PEER_REQUESTS,
            Queue::Timer if self.store.read_slot(task, slot::REPEATS).may_be_truthy() => INTERVAL_FIRINGS,
            _ => 1,
        };
        if *firings >= limit {
            self.store.drop_member(queue.addr(), task, true);
            self.store.recorder.trace.is_cut |= limit > 1;
        }
        clock.due.remove(&task);
        self.execute_task(task, limit > 1, queue == Queue::Peer);
        self.after_task(clock, false);
    }

    fn execute_task(&mut self, task: Addr, recurs: bool, is_request: bool) {
        self.store.recorder.start_task(task, recurs, is_request);
        self.at.site = self.store.recorder.task_site().map_or(self.at.site, |site| self.code.site(site));
        self.run_task(task);
    }

    pub(super) fn after_task(&mut self, clock: &mut Clock, microtasks_first: bool) {
        let mut queues = [Queue::Tick, Queue::Microtask].into_iter().cycle().skip(microtasks_first.into());
        let mut idle = 0;
        while let Some(queue) = queues.next().filter(|_| idle < 2) {
            idle += 1;
            loop {
                if self.thrown.take().is_some() {
                    self.store.recorder.note_crash();
                }
                let Some(task) = self.first(queue).filter(|_| self.is_running()) else { break };
                self.store.drop_member(queue.addr(), task, true);
                self.execute_task(task, false, false);
                idle = 1;
            }
        }
        for timer in self.pending(Queue::Timer).into_iter().rev() {
            clock.due.entry(timer).or_insert_with(|| self.store.elapsed + self.delay(timer));
        }
    }
}
