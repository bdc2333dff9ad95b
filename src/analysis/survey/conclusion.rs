//! Turns a finished survey into facts.

use super::exposure::Reach;
use super::observer::{EventCall, Observations, Record};
use super::{Solver, Survey};
use crate::disposal::drop_later;
use crate::domain::{Addr, Kind, Types, Value};
use crate::engine::analysis::LARGE_PROGRAM;
use crate::facts::{CallGraph, EmitterId, Facts, GapKind, Operand, Operation, Operations, Receiver, Worker};
use crate::interp::{Func, Role};
use crate::ir::{FunctionRef, Name};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// The objects that have been given an `EmitterId`, in its order.
#[derive(Default)]
pub struct Numbering(pub IndexSet<Addr, FxBuildHasher>);

impl Numbering {
    fn id(&mut self, object: Addr) -> EmitterId {
        EmitterId(self.0.insert_full(object).0 as u32)
    }

    pub fn find(&self, object: Addr) -> Option<EmitterId> {
        self.0.get_index_of(&object).map(|index| EmitterId(index as u32))
    }
}

impl Solver<'_> {
    pub(super) fn conclude_survey(mut self) -> Survey {
        let (code, seen) = (self.code, std::mem::take(&mut self.store.observations));
        let is_large = code.own_size() > LARGE_PROGRAM;
        if is_large {
            // The facts can then take their memory.
            drop_later((self.store.contexts.take_progress(), std::mem::take(&mut self.activations)));
        }
        let mut numbering = Numbering::default();
        let operations = self.operations(&seen, &mut numbering);
        let pipes =
            seen.pipes.iter().map(|&(source, destination)| (numbering.id(source), numbering.id(destination))).collect();
        let attempts =
            seen.attempts.iter().map(|&(emitter, site)| (numbering.id(emitter), code.site_ref(site))).collect();

        let mut emitters = self.describe_emitters(numbering.0.iter().copied());
        for &(object, import) in &seen.handovers {
            if let Some(id) = numbering.find(object) {
                emitters[id.0 as usize].unread_files.extend(self.unread_file(import));
            }
        }
        let workers = seen.workers.iter().filter_map(|&(object, path)| {
            let emitter = numbering.find(object)?;
            // A relative path is taken from the file that starts the worker.
            let folder = code.program.unit(emitters[emitter.0 as usize].created?.unit).path.parent()?;
            Some(Worker { emitter, script: folder.join(path.text().trim_start_matches("./")) })
        });
        let workers = workers.collect();
        let (calls, mut gaps) = (self.call_graph(&seen), self.gaps(&seen, &numbering, &emitters, &operations));
        super::gaps::add_intercepted_listeners(code.program, &calls, &operations, &mut gaps);
        let values = seen.values.iter().filter(|entry| !entry.1.is_none());
        let is_known = |value: &Value| !value.is_none() && !value.is_unknown() && !value.has_callable();
        let operands = seen.operands.iter().filter(|(_, (value, is_feasible))| *is_feasible && is_known(value));
        let mut entry_points = self.store.entry_points.all.iter();
        let facts = Facts {
            is_library: entry_points
                .any(|it| it.escape.is_some_and(|it| it.reach == Reach::Public) && it.function().is_some()),
            gaps,
            operands: operands
                .map(|(&(site, is_call), it)| Operand {
                    site: code.site_ref(site),
                    is_call,
                    value: self.alternatives(&it.0),
                })
                .collect(),
            values: values.map(|(&place, value)| (place, self.alternatives(value))).collect(),
            operations: Operations::new(code.program, operations),
            workers,
            emitters,
            calls,
            pipes,
            attempts,
            ..Facts::default()
        };
        let survey = Survey { facts, steps: self.steps, contexts: self.store.contexts.len() as u64 };
        if is_large {
            drop_later(self.store);
        }
        survey
    }

    fn operations(&mut self, seen: &Observations, numbering: &mut Numbering) -> Vec<Operation> {
        let mut operations = Vec::with_capacity(seen.records.len() + seen.event_calls.len());
        for (&(_, target), record) in &seen.records {
            operations.push(self.operation(record, Receiver::Modelled(numbering.id(target))));
        }
        for call in seen.event_calls.values() {
            let is_other_method = self.takes_record(&call.record);
            for receiver in
                self.receivers(call, numbering).into_iter().filter(|&it| it != Receiver::Unknown || !is_other_method)
            {
                let imports = call.callee.of_kind(Kind::Foreign).filter(|_| receiver == Receiver::Unknown);
                let unread_files = imports.filter_map(|import| self.unread_file(import)).collect();
                operations.push(Operation { unread_files, ..self.operation(&call.record, receiver) });
            }
        }
        // Merged sets can bring an emitter's method to any call. One that is not written as such is not to blame.
        let is_in_doubt = |site| {
            seen.mixed_calls.contains(&self.code.site(site))
                && self.code.program.method(site).and_then(Role::of).is_none()
        };
        for operation in operations.iter_mut().filter(|it| is_in_doubt(it.inner_site)) {
            operation.is_feasible = false;
        }
        operations
    }

    /// Loggers and compilers have an `emit` too, which takes an object and has no listeners.
    fn takes_record(&self, record: &Record) -> bool {
        let method = self.code.syntax(record.source.inner).and_then(|syntax| syntax.name);
        method == Some(Name::known("emit"))
            && record.name.of_kind(Kind::Object).next().is_some()
            && super::describe::event_names(&record.name).is_empty()
    }

    fn operation(&mut self, record: &Record, receiver: Receiver) -> Operation {
        let mut names = super::describe::event_names(&record.name);
        let has_conversion = |function| !self.store.slots.peek(function, Name::known("toString")).is_none();
        names.is_unknown |= record.name.of_kind(Kind::Function).any(has_conversion);
        // The wrapper that an overridden `once` adds takes itself off.
        let written = self.code.syntax(record.source.site).and_then(|syntax| Role::of(syntax.name?));
        let is_part_of_listen = record.role == Role::Remove && written == Some(Role::Listen);
        Operation {
            role: record.role,
            site: self.code.site_ref(record.source.site),
            inner_site: self.code.site_ref(record.source.inner),
            is_explicit: record.source.chose_name && !is_part_of_listen,
            receiver,
            non_name: (record.name.has(Types::NULLISH | Types::BOOLEAN) || record.name.has_objects())
                .then(|| self.alternatives(&record.name)),
            names,
            callback: self.describe_callback(&record.callback),
            is_feasible: record.is_feasible,
            unread_files: Vec::new(),
        }
    }

    /// What a call acts on, apart from the modelled objects, which have their own records.
    fn receivers(
        &mut self,
        EventCall { record, receiver, callee }: &EventCall,
        numbering: &mut Numbering,
    ) -> Vec<Receiver> {
        let (code, mut receivers) = (self.code, Vec::from_iter(callee.is_unknown().then_some(Receiver::Unknown)));
        let written = code.syntax(record.source.inner).and_then(|syntax| syntax.name);
        let method =
            written.filter(|&it| Role::of(it).is_some()).or((record.role == Role::Emit).then_some(Name::known("emit")));
        let has_own = |value: &Value| value.objects().any(|function| code.is_own_closure(function));
        for object in receiver.objects() {
            if has_own(callee) && method.is_some_and(|method| has_own(&self.lookup(object, method))) {
                receivers.push(Receiver::Custom(numbering.id(object)));
            } else if !callee.is_none() && callee.is_only(Types::UNDEFINED) {
                receivers.push(Receiver::WithoutMethod(numbering.id(object)));
            }
        }
        if receivers.is_empty() && !callee.has_callable() {
            let is_null = *receiver == Value::NULL && record.role == Role::Listen;
            receivers.push(if is_null { Receiver::Null } else { Receiver::Unreached });
        }
        receivers
    }

    fn call_graph(&self, seen: &Observations) -> CallGraph {
        let (code, entry_points) = (self.code, &self.store.entry_points);
        let sorted = |funcs: &mut dyn Iterator<Item = Func>| {
            let mut functions: Vec<FunctionRef> = funcs.map(|func| code.function_ref(func)).collect();
            functions.sort_unstable();
            functions.dedup();
            functions
        };
        let mut edges: Vec<_> =
            seen.calls.iter().map(|&(site, callee)| (code.function_ref(callee), code.site_ref(site))).collect();
        edges.sort_unstable();
        let event_calls = seen.event_calls.values().map(|call| code.site_ref(call.record.source.inner));
        let mut followed: Vec<_> = event_calls.chain(edges.iter().map(|edge| edge.1)).collect();
        followed.sort_unstable();
        followed.dedup();
        let is_handed_over = |gap| ![GapKind::Export, GapKind::UncalledFunction].contains(&gap);
        let callbacks = entry_points.all.iter().filter(|it| it.escape.is_some_and(|it| is_handed_over(it.gap)));
        CallGraph {
            edges,
            followed,
            entry_points: sorted(&mut entry_points.all.iter().filter_map(|it| it.function())),
            callbacks: sorted(&mut callbacks.filter_map(|it| it.function())),
            uncalled: sorted(&mut entry_points.uncalled.iter().copied()),
            active: sorted(&mut seen.active.iter().copied()),
        }
    }
}
