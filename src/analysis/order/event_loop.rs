//! Node's event loop over every schedule, without building the power set of its tasks.
//!
//! Tasks that touch nothing in common commute, so each independent group is explored on its own. Within a group the
//! policy partitions the states, up to a cap past which partitions merge.

use super::interpreter::Solver;
use super::recency::age;
use crate::domain::{Addr, Heap, Member, Types, mix};
use crate::engine::analysis::memory::Memory;
use crate::interp::{Queue, Store, slot};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, VecDeque};

const PARTITIONS: usize = 24;
/// After this share of the budget, the loop is solved again with no order among its tasks.
const ORDERED_SHARE: u64 = 5;
/// How many arrangements of the tick and microtask queues are kept apart while they drain.
const ARRANGEMENTS: usize = 2000;
/// How many lone tasks are followed one after the other before the loop is solved as a whole.
const LONE_TASKS: usize = 40;

/// States by key, and which of them have grown since they were last looked at.
#[derive(Default)]
struct Worklist {
    states: FxHashMap<(bool, u64), Heap>,
    pending: VecDeque<(bool, u64)>,
}

/// What a group of tasks does to the objects that are there before it starts.
#[derive(Default)]
struct Footprint {
    touched: FxHashSet<Addr>,
    written: FxHashSet<Addr>,
    /// Its states, for the tasks that run at exit.
    ends: Vec<Heap>,
}

fn is_queue(addr: Addr) -> bool {
    (Queue::Tick.addr()..=Queue::Exit.addr()).contains(&addr)
}

fn members(heap: &Heap, queue: Queue) -> &[Member] {
    heap.get(queue.addr()).map_or(&[], |object| object.list.members())
}

/// Immediates keep their order, and so do timers of equal delay. Anything else can come next.
fn is_ahead(state: &Heap, queue: Queue, first: &Member, second: &Member) -> bool {
    let delay = |timer: &Member| state.get(timer.addr).and_then(|it| it.get(slot::DELAY)?.as_int()).map(|it| it.max(1));
    first.must_precede(second)
        && (queue == Queue::Immediate
            || queue == Queue::Timer && delay(first).is_some() && delay(first) == delay(second))
}

fn runnable(state: &Heap) -> Vec<(Queue, Addr)> {
    let mut tasks = Vec::new();
    for queue in Queue::LOOP {
        let all = members(state, queue);
        let is_free = |task: &&Member| !all.iter().any(|other| other.certain && is_ahead(state, queue, other, task));
        tasks.extend(all.iter().filter(is_free).map(|task| (queue, task.addr)));
    }
    tasks
}

impl Solver<'_> {
    pub(super) fn forget_tasks(&mut self) {
        Queue::all().for_each(|queue| self.store.heap.put(queue.addr(), None));
    }

    /// Joins the state of an uncaught exception into the present one: a handler may keep the process alive. Says
    /// whether there is a state to go on from.
    pub(super) fn recover(&mut self, is_alive: bool) -> bool {
        let Some((_, mut state)) = self.thrown.take() else { return is_alive };
        if is_alive {
            let normal = self.store.save();
            self.store.join(&mut state, &normal);
        }
        self.store.restore(state);
        true
    }

    /// `first_jobs` are the queues of which either may be drained first.
    pub(super) fn run_loop(&mut self, first_jobs: &[Queue]) {
        let (start, budget) = (self.store.save(), self.budget);
        self.budget = budget.min(self.steps + budget / ORDERED_SHARE);
        self.run_in_order(first_jobs);
        let has_finished = !self.is_exhausted();
        self.budget = budget;
        if !has_finished {
            self.thrown = None;
            self.saturate(start);
        }
    }

    /// Runs every task that may be pending on one state, until it stops growing. What one task does before another
    /// is lost, but not the order inside a task, nor that the top level comes first.
    fn saturate(&mut self, mut state: Heap) {
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) && !self.is_exhausted() {
            let queues = Queue::all();
            for task in queues.flat_map(|queue| members(&state, queue)).map(|it| it.addr).collect::<Vec<_>>() {
                self.store.restore(state.clone());
                self.store.touched.clear();
                if self.perform(&state, &mut Made::default(), task) {
                    let next = self.store.save();
                    has_grown |= self.store.join(&mut state, &next);
                }
            }
        }
    }

    fn run_in_order(&mut self, first_jobs: &[Queue]) {
        let (mut start, mut made) = (self.store.save(), FxHashMap::default());
        let Some(mut state) = self.drain_jobs(&start, &mut made, first_jobs) else { return };
        for _ in 0..LONE_TASKS {
            let all: Vec<_> =
                Queue::LOOP.iter().flat_map(|&it| members(&state, it).iter().map(move |task| (it, *task))).collect();
            let [(queue, task)] = all[..] else { break };
            let Some(next) = task.certain.then(|| self.step(&state, &start, &mut made, queue, task.addr)).flatten()
            else {
                break;
            };
            state = next;
        }
        start = state;
        let mut end = start.clone();
        for group in self.explore_groups(&start).iter().filter(|_| !members(&start, Queue::Exit).is_empty()) {
            for state in &group.ends {
                self.store.join(&mut end, state);
            }
        }
        for task in members(&end, Queue::Exit).iter().map(|member| member.addr).collect::<Vec<_>>() {
            self.store.restore(end.clone());
            self.store.heap.put(Queue::Exit.addr(), None);
            let before = self.store.save();
            // What an exit listener schedules, as one for 'beforeExit' may, is not followed.
            if self.perform(&before, &mut FxHashMap::default(), task) {
                let queues = Queue::LOOP.into_iter().chain([Queue::Tick, Queue::Microtask]);
                let is_new =
                    |queue: Queue, task: &Member| members(&before, queue).iter().all(|it| it.addr != task.addr);
                let heap = self.store.save();
                let late = queues.flat_map(|it| members(&heap, it).iter().filter(move |task| is_new(it, task)));
                self.store.escape_all(&late.map(|task| task.addr).collect());
            }
        }
    }

    fn explore_groups(&mut self, start: &Heap) -> Vec<Footprint> {
        let tasks: Vec<Addr> = Queue::LOOP.iter().flat_map(|&it| members(start, it)).map(|task| task.addr).collect();
        let mut sets = UnionFind::<usize>::new(tasks.len());
        let mut explored: BTreeMap<Vec<usize>, Footprint> = BTreeMap::new();
        loop {
            let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
            (0..tasks.len()).for_each(|index| groups.entry(sets.find_mut(index)).or_default().push(index));
            let mut current = BTreeMap::new();
            for group in groups.into_values() {
                let own: FxHashSet<Addr> = group.iter().map(|&index| tasks[index]).collect();
                let footprint = explored.remove(&group).unwrap_or_else(|| self.explore(start, &own));
                current.insert(group, footprint);
            }
            explored = current;
            let mut writers: FxHashMap<Addr, usize> = FxHashMap::default();
            explored.iter().for_each(|(group, it)| writers.extend(it.written.iter().map(|&addr| (addr, group[0]))));
            let mut has_merged = false;
            for (group, footprint) in &explored {
                for writer in footprint.touched.iter().filter_map(|addr| writers.get(addr)) {
                    has_merged |= sets.union(group[0], *writer);
                }
            }
            if !has_merged || self.is_exhausted() {
                return explored.into_values().collect();
            }
        }
    }

    /// Solves the loop for some of the tasks that are pending in `all`, and for all that they lead to.
    fn explore(&mut self, all: &Heap, tasks: &FxHashSet<Addr>) -> Footprint {
        let mut start = all.clone();
        for queue in Queue::LOOP.into_iter().filter(|&queue| !members(all, queue).is_empty()) {
            start.get_mut(queue.addr()).list.retain(|member| tasks.contains(&member.addr));
        }
        let (mut footprint, mut made, mut work) = (Footprint::default(), FxHashMap::default(), Worklist::default());
        self.add_state(&mut work, (false, self.partition(&start, &start)), start.clone(), PARTITIONS);
        while let Some(key) = work.pending.pop_front().filter(|_| !self.is_exhausted()) {
            for (queue, task) in runnable(&work.states[&key]) {
                self.store.touched.clear();
                let next = self.step(&work.states[&key].clone(), &start, &mut made, queue, task);
                footprint.touched.extend(self.store.touched.iter().filter(|&&addr| !is_queue(addr)));
                let Some(next) = next else { continue };
                let is_shared =
                    |addr: &Addr| !is_queue(*addr) && (start.get(*addr).is_some() || addr.kind().is_implicit());
                footprint.written.extend(start.differences(&next).into_iter().filter(is_shared));
                self.add_state(&mut work, (false, self.partition(&start, &next)), next, PARTITIONS);
            }
        }
        footprint.touched.extend(&footprint.written);
        footprint.ends = work.states.into_values().collect();
        footprint
    }

    fn partition(&self, start: &Heap, state: &Heap) -> u64 {
        let key = |heap: &Heap, addr| heap.get(addr).map_or(0, |object| self.store.sensitivity.key(addr, object));
        let changes = start.differences(state).into_iter().map(|addr| key(state, addr).wrapping_sub(key(start, addr)));
        changes.fold(0, u64::wrapping_add)
    }

    fn add_state(&mut self, work: &mut Worklist, key: (bool, u64), state: Heap, cap: usize) {
        let key = if work.states.len() < cap || work.states.contains_key(&key) { key } else { (key.0, u64::MAX) };
        let grew = match work.states.get_mut(&key) {
            Some(known) => self.store.join(known, &state),
            None => work.states.insert(key, state).is_none(),
        };
        if grew && !work.pending.contains(&key) {
            work.pending.push_back(key);
        }
    }

    /// Runs one task of the loop, and then the ticks and microtasks.
    fn step(&mut self, state: &Heap, start: &Heap, made: &mut Made, queue: Queue, task: Addr) -> Option<Heap> {
        self.store.restore(state.clone());
        let waiting = members(state, queue);
        let chosen = waiting.iter().find(|member| member.addr == task)?;
        for gone in waiting.iter().filter(|other| !chosen.repeated && is_ahead(state, queue, other, chosen)) {
            self.store.heap.get_mut(queue.addr()).list.retain(|member| member.addr != gone.addr);
        }
        let repeats = self.store.read_slot(task, slot::REPEATS).without(Types::ABSENT);
        if queue != Queue::Peer {
            self.store.drop_member(queue.addr(), task, true);
        }
        if queue == Queue::Timer && repeats.may_be_truthy() {
            // An interval goes back in line after its callback, so it keeps no order with what that schedules.
            self.store.object_mut(queue.addr()).list.push_anywhere(task);
        }
        self.perform(start, made, task).then(|| self.drain_jobs(start, made, &[Queue::Tick]))?
    }

    /// Says whether the task can end.
    fn perform(&mut self, start: &Heap, made: &mut Made, task: Addr) -> bool {
        let context = self.store.lineage.get(&task.aged()).copied().unwrap_or_default();
        let recent = made.entry(context.task_key()).or_default();
        let task = age(&mut self.store.heap, start, recent, task);
        (self.store.context, self.at.site) = (context, context.site);
        self.store.allocated.clear();
        self.steps += 1;
        let result = self.run_task(task);
        recent.extend(self.store.allocated.drain(..));
        self.recover(result.is_some())
    }

    /// Ticks run until there are none, then microtasks until there are none, and so on.
    fn drain_jobs(&mut self, start: &Heap, made: &mut Made, first_jobs: &[Queue]) -> Option<Heap> {
        let (mut work, mut end) = (Worklist::default(), None);
        let queue_of = |in_microtasks| if in_microtasks { Queue::Microtask } else { Queue::Tick };
        let arrangement = |state: &Heap, in_microtasks: bool| {
            let jobs = [Queue::Tick, Queue::Microtask].into_iter().flat_map(|queue| members(state, queue));
            (in_microtasks, jobs.map(|job| mix(job.addr.bits(), 0)).fold(0, u64::wrapping_add))
        };
        let first = self.store.save();
        for &queue in first_jobs {
            self.add_state(&mut work, arrangement(&first, queue == Queue::Microtask), first.clone(), ARRANGEMENTS);
        }
        while let Some(key) = work.pending.pop_front().filter(|_| !self.is_exhausted()) {
            let (state, in_microtasks) = (work.states[&key].clone(), key.0);
            let (queue, other) = (queue_of(in_microtasks), queue_of(!in_microtasks));
            let list = state.get(queue.addr()).map(|object| object.list.clone()).unwrap_or_default();
            for head in list.heads() {
                self.store.restore(state.clone());
                let rest = &mut self.store.heap.get_mut(queue.addr()).list;
                rest.retain(|job| !job.must_precede(head));
                rest.remove(head.addr, true);
                if self.perform(start, made, head.addr) {
                    let next = self.store.save();
                    self.add_state(&mut work, arrangement(&next, in_microtasks), next, ARRANGEMENTS);
                }
            }
            if list.may_be_empty() {
                let mut next = state;
                next.put(queue.addr(), None);
                if !members(&next, other).is_empty() {
                    self.add_state(&mut work, arrangement(&next, !in_microtasks), next, ARRANGEMENTS);
                } else if let Some(end) = &mut end {
                    self.store.join(end, &next);
                } else {
                    end = Some(next);
                }
            }
        }
        end
    }
}

/// For the context of each task, the addresses that it has allocated.
type Made = FxHashMap<u64, FxHashSet<Addr>>;
