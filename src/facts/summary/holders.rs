//! Where an object goes: through variables, properties, collections, arguments, results and exports, across files.

use super::{Action, Call, EffectId, Path, PathId, Subscription, Summaries, Summary};
use crate::ir::{FunctionId, Name};

/// An object that has more holders than this has escaped.
const MAX_HOLDERS: usize = 64;

/// The paths that may hold one object.
pub struct Holders<'s> {
    summaries: &'s Summaries,
    pub paths: Vec<(&'s Summary, PathId)>,
    /// The effects by which code that has no summary may get it.
    pub escapes: Vec<(&'s Summary, EffectId)>,
    /// The effects that put it in a property, or in a list, of some other object than `this`.
    stores: Vec<(&'s Summary, EffectId)>,
    /// The calls of `resolve` that it is given to.
    pub resolves: Vec<(&'s Summary, EffectId)>,
    is_cut_short: bool,
}

/// A call that an object is the receiver or an argument of.
#[derive(Clone, Copy)]
pub struct Use<'s> {
    pub file: &'s Summary,
    pub effect: EffectId,
    pub call: &'s Call,
}

impl Summaries {
    pub fn holders<'s>(&'s self, seeds: impl IntoIterator<Item = (&'s Summary, PathId)>) -> Holders<'s> {
        let (mut holders, mut next) = (
            Holders {
                summaries: self,
                paths: Vec::new(),
                escapes: Vec::new(),
                stores: Vec::new(),
                resolves: Vec::new(),
                is_cut_short: false,
            },
            0,
        );
        seeds.into_iter().for_each(|(file, path)| holders.add(file, path));
        while let Some(&(file, path)) = holders.paths.get(next) {
            next += 1;
            holders.follow(file, path);
        }
        // Code that listens to an object is in charge of it, wherever else it keeps it.
        let has_callback = holders.paths.first().is_some_and(|&(file, path)| {
            file.producer(path)
                .is_some_and(|(_, call)| call.args.iter().any(|&it| matches!(file.paths[it], Path::Function(_))))
        });
        if !has_callback && holders.listens().next().is_none() && holders.member_listens().next().is_none() {
            holders.escapes.append(&mut holders.stores);
        }
        holders
    }
}

impl<'s> Holders<'s> {
    pub fn is_in_sight(&self) -> bool {
        !self.is_cut_short && self.escapes.is_empty()
    }

    /// The effects that may give it a listener for an event: such listens, and escapes. `None` if there may be more.
    pub fn handlers(&self, event: &str) -> Option<Vec<(&'s Summary, EffectId)>> {
        let listens = self.listens().filter(|(_, listen)| listen.name.is_none() || listen.is_for(&[event]));
        // What comes before a `resolve` is found first, and what comes after it is later still.
        let is_complete =
            (!self.is_cut_short || !self.resolves.is_empty()) && self.member(&format!("on{event}")).paths.is_empty();
        is_complete.then(|| {
            listens
                .map(|(file, listen)| (file, listen.effect))
                .chain(self.escapes.iter().copied())
                .chain(self.resolves.iter().copied().filter(|_| self.is_cut_short))
                .collect()
        })
    }

    /// The calls of the object's methods.
    pub fn calls(&self) -> impl Iterator<Item = Use<'s>> {
        let calls = |&(file, path): &(&'s Summary, PathId)| {
            file.calls_on(path).map(move |(effect, call)| Use { file, effect, call })
        };
        self.paths.iter().flat_map(calls)
    }

    /// The calls of `pipe` that it is the destination of.
    pub fn pipes_into(&self) -> impl Iterator<Item = Use<'s>> {
        self.paths.iter().flat_map(|&(file, path)| {
            let calls = file.calls_among(file.uses.get(path));
            let pipes = calls.filter(move |(_, call)| call.is_method(&["pipe"]) && call.arg(0) == path);
            pipes.map(move |(effect, call)| Use { file, effect, call })
        })
    }

    pub fn listens(&self) -> impl Iterator<Item = (&'s Summary, &'s Subscription)> {
        self.calls().filter_map(|it| Some((it.file, it.file.listen_at(it.effect)?)))
    }

    /// The listens on a child's output.
    fn member_listens(&self) -> impl Iterator<Item = &'s Subscription> {
        let outputs = self.paths.iter().filter_map(|&(file, path)| Some((file, file.paths.member(path, "stdout")?)));
        outputs.flat_map(|(file, output)| file.listens_on(output))
    }

    /// Whether it may have a listener for one of some events, also under a computed name or as `onerror = …`.
    pub fn may_hear(&self, events: &[&str]) -> bool {
        let has_handler = |event| !self.member(&format!("on{event}")).paths.is_empty();
        self.listens().any(|(_, listen)| listen.name.is_none() || listen.is_for(events))
            || events.iter().any(has_handler)
    }

    /// The holders of one of the object's properties.
    pub fn member(&self, key: &str) -> Holders<'s> {
        self.summaries
            .holders(self.paths.iter().filter_map(|&(file, path)| Some((file, file.paths.member(path, key)?))))
    }

    fn add(&mut self, file: &'s Summary, path: PathId) {
        if self.paths.len() >= MAX_HOLDERS {
            self.is_cut_short = true;
        } else if !self.paths.iter().any(|it| it.0.unit == file.unit && it.1 == path) {
            self.paths.push((file, path));
        }
    }

    fn follow(&mut self, file: &'s Summary, path: PathId) {
        let copies = file.merged_into.get(path).chain(file.paths.find(Path::Awaited(path)));
        copies.for_each(|copy| self.add(file, copy));
        for id in file.uses.get(path) {
            let escapes = match &file[id].action {
                Action::Write { target, value } if *value == path => self.store(file, id, *target),
                Action::Return(_) => self.give_back(file, id, path),
                Action::Escape(_) => true,
                Action::Call(call) => {
                    let is_given_back = call.receiver == path
                        && file.producer(path).is_some()
                        && call.is(&["connect", "end", "bind", "add", "catch"]);
                    if call.chained() == Some(path) || is_given_back {
                        self.add(file, call.result);
                    }
                    if call.receiver == path {
                        self.as_this(file, call);
                    }
                    call.receiver == path && call.is(&["then"]) && self.fulfil(file, call.arg(0))
                        || (0..).zip(&call.args).any(|(index, &arg)| arg == path && self.pass(file, id, call, index))
                }
                _ => false,
            };
            self.escapes.extend(escapes.then_some((file, id)));
        }
    }

    /// A listener or a callback of the object's own method has it as `this`.
    fn as_this(&mut self, file: &'s Summary, call: &Call) {
        for &arg in &call.args {
            if let Path::Function(_) = file.paths[arg] {
                file.paths.find(Path::Instance(arg)).into_iter().for_each(|this| self.add(file, this));
            }
        }
    }

    /// Follows the object into a place. Like `pass`, `fulfil` and `give_back`, it returns whether the object escapes.
    fn store(&mut self, file: &'s Summary, id: EffectId, target: PathId) -> bool {
        self.add(file, target);
        match file.paths[target] {
            Path::Variable { .. } => false,
            Path::Exports | Path::Member(PathId::EXPORTS, _) => {
                self.summaries.imports_of(file, target).into_iter().for_each(|(file, path)| self.add(file, path));
                file.is_public
            }
            // Any object's property of that name may be this one, here or in a subclass or a user elsewhere.
            Path::Member(object, key) if file.is_this(object) && !matches!(file.paths[object], Path::Literal(..)) => {
                let importers = file.importers.iter().filter_map(|it| self.summaries.of(it.0));
                importers.chain([file]).for_each(|other| self.add_emitters_named(other, key));
                false
            }
            Path::Member(object, key) => {
                let uses = || file.uses.get(object).map(|it| &file[it].action);
                let is_logged = |action: &Action| matches!(action, Action::Call(call) if call.logs());
                if matches!(file.paths[object], Path::Literal(..)) && uses().next().is_some() && uses().all(is_logged) {
                    return false;
                }
                // An interface of `readline` emits the errors of its input.
                if let Some((_, lines)) =
                    file.calls_among(file.uses.get(object)).find(|it| it.1.is(&["createInterface"]))
                {
                    self.add(file, lines.result);
                    return false;
                }
                self.summaries.iter().for_each(|other| self.add_emitters_named(other, key));
                file.paths.members_named(key).for_each(|it| self.add(file, it));
                self.stores.push((file, id));
                uses().any(|action| match action {
                    Action::Call(call) => {
                        call.args.contains(&object) && call.targets.is_empty() && !call.never_listens()
                    }
                    other => matches!(other, Action::Return(_) | Action::Escape(_)),
                })
            }
            Path::Element(collection) if matches!(file.paths[collection], Path::Member(..)) => {
                self.stores.extend((!file.is_private_collection(collection)).then_some((file, id)));
                false
            }
            Path::Element(collection) => !file.is_private_collection(collection),
            _ => true,
        }
    }

    fn add_emitters_named(&mut self, file: &'s Summary, key: Name) {
        let emitters = file.listens.iter().flat_map(|listen| file.paths.prefixes(listen.emitter));
        emitters.filter(|&it| file.paths.last_name(it) == Some(key)).for_each(|it| self.add(file, it));
    }

    fn pass(&mut self, file: &'s Summary, id: EffectId, call: &Call, index: u32) -> bool {
        if let Path::Param(executor, 0) = file.paths[call.callee]
            && let Some(promise) = file.promise_of(executor).and_then(|it| file.call(it))
        {
            self.add(file, promise.result);
            self.resolves.push((file, id));
            return false;
        }
        let targets = self.summaries.targets(file, call);
        for &(file, function) in &targets {
            file.paths.find(Path::Param(function, index)).into_iter().for_each(|param| self.add(file, param));
        }
        let is_lost = |(file, function): &(&Summary, FunctionId)| {
            file.body(*function).is_variadic && index >= file.body(*function).params
        };
        let is_bound_this = index == 0 && call.is_method(&["bind"]);
        targets.is_empty() && !call.never_listens() && !is_bound_this || targets.iter().any(is_lost)
    }

    /// A promise stands for its value.
    fn fulfil(&mut self, file: &'s Summary, callback: PathId) -> bool {
        let functions = file.functions(callback);
        functions.iter().filter_map(|&it| file.paths.find(Path::Param(it, 0))).for_each(|param| self.add(file, param));
        functions.is_empty()
    }

    fn give_back(&mut self, file: &'s Summary, id: EffectId, path: PathId) -> bool {
        let (function, body) = (file[id].function, file.body(file[id].function));
        let callers = self.summaries.callers(file, function);
        callers.iter().for_each(|caller| self.add(caller.file, caller.call.result));
        let mut is_lost = callers.is_empty() && body.takers.is_empty();
        for (taker, call) in file.calls_among(body.takers.iter().copied()) {
            is_lost |= match call.is_method(&["map"]) {
                true => self.add_to_list(file, call.result),
                false if call.targets.is_empty() => !file.drops_result(taker, call),
                false => callers.is_empty(),
            };
        }
        (is_lost || file.is_public && file.is_exposed(function)) && !file.is_incidental_result(function, path)
    }

    /// Follows the object as an element of a new list, which may be kept in a variable or a field.
    fn add_to_list(&mut self, file: &'s Summary, list: PathId) -> bool {
        let places =
            || file.uses.get(list).filter_map(|it| file.target(it).filter(|&to| file.written(it, to) == Some(list)));
        let elements = [list].into_iter().chain(places()).filter_map(|it| file.paths.find(Path::Element(it)));
        elements.for_each(|element| self.add(file, element));
        let is_kept = |id| {
            file.target(id).is_some()
                || file.call(id).is_some_and(|it| !it.args.contains(&list) && !file.hands_on_elements(list, it))
        };
        let is_own = |place| match file.paths[place] {
            Path::Member(object, _) => file.is_this(object) && file.is_private_collection(place),
            Path::Variable { .. } => file.is_private_collection(place),
            _ => false,
        };
        !file.uses.get(list).all(is_kept) || !places().all(is_own) || file.merged_into.get(list).next().is_some()
    }
}
