//! The order of what happens to one held object. It knows no values: the library is the automaton of the object's
//! lifecycle, and the program is the control flow of the holder and of the object's listeners.
//!
//! Any other closure may run from its making on, inside any call, any number of times.

use super::Sensitivity;
use super::holder::{HeldSite, Holder, PARTS};
use crate::facts::summary::is_among;
use crate::facts::{Facts, LateListen, Lifecycle, Order, Point};
use crate::ir::{Argument, FunctionId, FunctionRef, Instr, Name, Operand, Program, Role, SiteRef, Terminator};
use std::collections::{BTreeMap, BTreeSet};

/// A set of points. The lifecycle's events come first, and then the holder's sites.
type Points = u128;

/// Past this many, partitions merge.
const PARTITIONS: usize = 64;

fn each(points: Points) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(points), |rest| Some(rest & rest.wrapping_sub(1)))
        .take_while(|&rest| rest != 0)
        .map(|rest| rest.trailing_zeros() as usize)
}

#[derive(Clone, Copy, PartialEq, Default)]
struct State {
    is_born: bool,
    /// What may have happened, and the events that must have.
    history: Points,
    emitted: Points,
    /// The listen sites whose listener may be there, and those whose listener may be there twice.
    listeners: Points,
    repeated: Points,
    /// The sites in closures that may run at any time.
    free: Points,
    /// How many starts may still lead to their event: none, one, or `MANY`.
    starts: u8,
}

const MANY: u8 = 2;

impl State {
    fn join(self, other: State) -> State {
        State {
            is_born: self.is_born | other.is_born,
            history: self.history | other.history,
            emitted: self.emitted & other.emitted,
            listeners: self.listeners | other.listeners,
            repeated: self.repeated | other.repeated,
            free: self.free | other.free,
            starts: self.starts.max(other.starts),
        }
    }
}

type Partitions = BTreeMap<(Points, Points), State>;

struct Solver<'a> {
    program: &'a Program,
    holder: &'a Holder<'a>,
    sensitivity: Sensitivity,
    events: Vec<Name>,
    /// For each event: those after which it cannot come, and the sites that listen for it.
    blockers: Vec<Points>,
    hearers: Vec<Points>,
    /// The event that each start leads to, and those that need it. Empty unless all the starts are in sight.
    started: Points,
    enabled: Points,
    /// The events that can come inside a call.
    synchronous: Points,
    /// The listen sites whose listener runs only when the library emits, and so between the program's calls.
    followed: Points,
    /// Whether adding a listener can run the program's code.
    has_new_listener: bool,
    /// For each point, those that may happen before it.
    before: Vec<Points>,
    matched: Points,
    steps: u64,
}

/// Adds what it rules out to `order`, and gives the number of its steps.
pub fn solve(program: &Program, facts: &Facts, holder: &Holder, sensitivity: Sensitivity, order: &mut Order) -> u64 {
    let mut lifecycles = holder.emitters.iter().map(|emitter| order.lifecycles.get(emitter));
    let lifecycle = lifecycles.next().flatten().filter(|&first| lifecycles.all(|other| other == Some(first)));
    let Some(mut solver) = Solver::new(program, facts, holder, &lifecycle.cloned().unwrap_or_default(), sensitivity)
    else {
        return 0;
    };
    let mut start = State { is_born: holder.creation.is_none(), ..State::default() };
    // The program's own constructor may have done anything.
    if holder.emitters.iter().any(|&emitter| facts.emitter(emitter).constructor.is_some()) {
        start.history = solver.synchronous;
    }
    let ends = solver.run(holder.function.id, start);
    solver.run_loop(ends);
    solver.conclude(facts, order);
    solver.steps
}

impl<'a> Solver<'a> {
    fn new(
        program: &'a Program,
        facts: &Facts,
        holder: &'a Holder,
        lifecycle: &Lifecycle,
        sensitivity: Sensitivity,
    ) -> Option<Solver<'a>> {
        let ordered = lifecycle.never_before.iter().flat_map(|pair| [pair.0, pair.1]);
        // It has no order, but it cannot come before the object is there.
        let error = (*lifecycle != Lifecycle::default()).then_some(Name::ERROR);
        let start = lifecycle.start.as_ref().filter(|_| holder.has_all_starts(facts));
        let of_start = start.into_iter().flat_map(|it| it.enables.iter().copied().chain([it.event]));
        let events = ordered.chain(lifecycle.deferred.iter().copied()).chain(error).chain(of_start);
        let events = Vec::from_iter(BTreeSet::from_iter(events));
        let size = Some(events.len() + holder.sites.len()).filter(|&size| size <= Points::BITS as usize)?;
        let events_where =
            |test: &dyn Fn(Name) -> bool| (0..events.len()).filter(|&it| test(events[it])).map(|it| 1 << it).sum();
        let listens_where = |test: &dyn Fn(&HeldSite) -> bool| -> Points {
            let sites = holder.sites.iter().zip(events.len()..);
            sites.filter(|(site, _)| site.is_listen && test(site)).map(|(_, point)| 1 << point).sum()
        };
        let is_followed = |site: &HeldSite| {
            let is_plain = |id| {
                let function = program.function(FunctionRef { id, ..holder.function });
                !function.is_async && !function.is_generator
            };
            site.listener.is_some_and(is_plain)
                && site.event().is_some_and(|event| lifecycle.deferred.contains(&event))
                && is_library_only(facts, site)
        };
        let mut listens = holder.emitters.iter().flat_map(|&emitter| facts.operations.on(emitter, Role::Listen));
        Some(Solver {
            blockers: events
                .iter()
                .map(|&event| events_where(&|it| lifecycle.never_before.contains(&(it, event))))
                .collect(),
            hearers: events
                .iter()
                .map(|&event| listens_where(&|site| site.event().is_none_or(|it| it == event)))
                .collect(),
            started: events_where(&|event| start.is_some_and(|it| it.event == event)),
            enabled: events_where(&|event| start.is_some_and(|it| it.enables.contains(&event))),
            synchronous: events_where(&|event| !lifecycle.deferred.contains(&event)),
            followed: listens_where(&is_followed),
            has_new_listener: listens.any(|listen| listen.names.may_be(Name::known("newListener"))),
            before: vec![0; size],
            matched: 0,
            steps: 0,
            events,
            program,
            holder,
            sensitivity,
        })
    }

    fn site(&self, point: usize) -> &'a HeldSite<'a> {
        &self.holder.sites[point - self.events.len()]
    }

    fn sites_where(&self, test: impl Fn(&HeldSite) -> bool) -> Points {
        (self.events.len()..self.before.len()).filter(|&point| test(self.site(point))).map(|point| 1 << point).sum()
    }

    /// Says whether `states` has grown.
    fn add(&self, states: &mut Partitions, state: State) -> bool {
        let heard = each(state.emitted).filter(|&event| self.hearers[event] != 0).map(|event| 1 << event).sum();
        // A start that is under way is the library's own listener.
        let listeners = state.listeners | if state.starts > 0 { self.started } else { 0 };
        let key = match self.sensitivity {
            Sensitivity::Baseline => (0, 0),
            Sensitivity::Event => (heard, 0),
            Sensitivity::Listener => (0, listeners),
            Sensitivity::Combined => (heard, listeners),
        };
        let key = if states.len() < PARTITIONS || states.contains_key(&key) { key } else { (Points::MAX, 0) };
        let joined = states.get(&key).map_or(state, |known| known.join(state));
        states.insert(key, joined) != Some(joined)
    }

    /// Gives the states in which the function can return or throw.
    fn run(&mut self, id: FunctionId, start: State) -> Partitions {
        let blocks = &self.program.function(FunctionRef { id, ..self.holder.function }).blocks;
        let (mut entries, mut ends) = (vec![Partitions::new(); blocks.len()], Partitions::new());
        self.add(&mut entries[0], start);
        let mut pending = BTreeSet::from([0]);
        while let Some(index) = pending.pop_first() {
            let (block, mut exits) = (&blocks[index], Partitions::new());
            for mut state in entries[index].clone().into_values() {
                self.steps += 1;
                // Within a block a state only grows, so its last one covers an exception from anywhere in it.
                block.instrs.iter().for_each(|instr| self.step(instr, &mut state));
                if matches!(block.terminator, Terminator::Next { .. } | Terminator::Await { .. }) {
                    self.call(&mut state);
                }
                self.add(&mut exits, state);
                self.add(&mut ends, state);
            }
            if let Terminator::Await { .. } = block.terminator {
                exits = self.run_loop(exits);
            }
            for (next, _) in block.exits() {
                for &state in exits.values() {
                    pending.extend(self.add(&mut entries[next.0 as usize], state).then_some(next.0 as usize));
                }
            }
        }
        ends
    }

    fn step(&mut self, instr: &Instr, state: &mut State) {
        match *instr {
            Instr::Closure { function, .. } => {
                let adders = self.sites_where(|site| site.listener == Some(function));
                if adders == 0 || adders & !self.followed != 0 {
                    let is_inside =
                        |site: &HeldSite| self.holder.summary.encloses(function, self.program.owner(site.site).id);
                    state.free |= self.sites_where(is_inside);
                }
            }
            Instr::Call { site: id, ref args, .. } | Instr::New { site: id, ref args, .. } => {
                let site = SiteRef { unit: self.holder.function.unit, id };
                let own = self.sites_where(|it| it.site == site);
                let is_quiet = each(own)
                    .any(|point| self.site(point).is_listen && self.site(point).operations[0].is_explicit)
                    && !self.has_new_listener
                    && args.iter().all(|arg| matches!(arg, Argument::Plain(_)));
                if !is_quiet {
                    self.call(state);
                }
                state.is_born |= self.holder.creation == Some(site);
                self.happen(own, state);
                if !is_quiet && own != 0 {
                    self.call(state);
                }
            }
            Instr::Get { key: Operand::Name(name), .. } if Role::of(name).is_some() || is_among(name, PARTS) => {}
            Instr::Move { .. }
            | Instr::Object { .. }
            | Instr::RegExp { .. }
            | Instr::Scope { .. }
            | Instr::Load { .. }
            | Instr::Store { .. } => {}
            // An accessor, a conversion or an iterator may be the program's own.
            _ => self.call(state),
        }
    }

    fn happen(&mut self, points: Points, state: &mut State) {
        each(points).for_each(|point| self.before[point] |= state.history);
        state.history |= points;
        let starts = (points & self.sites_where(|site| site.is_start)).count_ones();
        state.starts = (u32::from(state.starts) + starts).min(MANY.into()) as u8;
        let listens = points & self.sites_where(|site| site.is_listen);
        state.repeated |= state.listeners & listens;
        state.listeners |= listens;
    }

    fn can_come(&self, event: usize, state: &State) -> bool {
        self.blockers[event] & state.emitted == 0
            && (self.started & 1 << event == 0 || state.starts > 0)
            && (self.enabled & 1 << event == 0 || state.history & self.started != 0)
    }

    /// All that can happen inside a call.
    fn call(&mut self, state: &mut State) {
        if state.is_born {
            let events: Points = each(self.synchronous).filter(|&it| self.can_come(it, state)).map(|it| 1 << it).sum();
            self.happen(events | state.free, state);
            self.happen(events | state.free, state);
            each(events).for_each(|event| self.matched |= self.hearers[event] & state.listeners);
        }
    }

    fn run_loop(&mut self, mut states: Partitions) -> Partitions {
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for mut state in states.clone().into_values().filter(|state| state.is_born) {
                self.call(&mut state);
                has_grown |= self.add(&mut states, state);
                for event in 0..self.events.len() {
                    if self.can_come(event, &state) {
                        let next = self.emit(event, state);
                        has_grown |= self.add(&mut states, next);
                    }
                }
            }
        }
        states
    }

    fn emit(&mut self, event: usize, mut state: State) -> State {
        self.steps += 1;
        state.history &= !self.blockers[event];
        self.happen(1 << event, &mut state);
        state.emitted |= 1 << event;
        if self.started & 1 << event != 0 && state.starts < MANY {
            state.starts = 0;
        }
        let called = self.hearers[event] & state.listeners;
        self.matched |= called;
        let (followed, once) = (called & self.followed, self.sites_where(|site| site.is_once));
        let passes = if followed.count_ones() > 1 || followed & state.repeated != 0 { 2 } else { 1 };
        state.listeners &= !(followed & once);
        state.repeated &= !(followed & once);
        for point in (0..passes).flat_map(|_| each(followed)) {
            // Another listener may come first.
            self.call(&mut state);
            let ends = self.site(point).listener.map(|listener| self.run(listener, state));
            state = ends.into_iter().flat_map(Partitions::into_values).reduce(State::join).unwrap_or(state);
        }
        state
    }

    fn conclude(&self, facts: &Facts, order: &mut Order) {
        let name = |point: usize| {
            self.events.get(point).map_or_else(|| Point::Site(self.site(point).site), |&it| Point::Library(it))
        };
        let (size, first_site) = (self.before.len(), self.events.len());
        for (first, second) in (0..size).flat_map(|first| (0..size).map(move |second| (first, second))) {
            // Without a start, the class's own order says all about two of its events.
            if (first.max(second) >= first_site || self.started != 0) && self.before[second] & 1 << first == 0 {
                order
                    .ruled_out
                    .extend(self.holder.emitters.iter().map(|&emitter| (emitter, name(first), name(second))));
            }
        }
        let unmatched = self.hearers.iter().fold(0, |all, hearers| all | hearers) & !self.matched;
        let late = each(unmatched).map(|point| self.site(point)).filter_map(|site| {
            let owner = self.program.owner(site.site).id;
            let outer =
                each(self.followed & self.matched).map(|it| self.site(it)).find(|it| it.listener == Some(owner))?;
            let (event, after) = (site.event()?, outer.event()?);
            let late =
                LateListen { site: site.site, event, outer: outer.site, after, is_awaited: false, is_certain: true };
            is_library_only(facts, site).then_some(late)
        });
        for late in late {
            order.never_matched.insert(late.site);
            order.late.push(late);
        }
    }
}

/// Whether nothing but the library can emit what a site listens for.
fn is_library_only(facts: &Facts, site: &HeldSite) -> bool {
    site.operations.iter().all(|listen| {
        listen.emitter().is_some_and(|emitter| facts.gaps.on_emitter(emitter).next().is_none())
            && facts.operations.counterparts(listen, Role::Emit).all(|emit| !emit.is_explicit)
    })
}
