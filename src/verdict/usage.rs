//! Judges a listener whose object is not known, by the spelling of its name and by what else is done with the object.

use super::spelling::is_compound;
use super::status::Judgement;
use super::{Cause, Heuristic, Judge, is_typo};
use crate::api::EventApi;
use crate::facts::Operation;
use crate::ir::{CallSyntax, Name, Role, SiteRef};

/// Most classes have these, so they do not tell one from another.
const COMMON_EVENTS: [Name; 2] = [Name::ERROR, Name::known("close")];

/// What else is listened for on a receiver, and called on it.
#[derive(Default)]
struct Usage {
    events: Vec<Name>,
    methods: Vec<Name>,
}

impl Usage {
    fn fits(&self, class: &EventApi) -> bool {
        self.events.iter().all(|&event| class.emits(event)) && self.methods.iter().all(|it| class.members.contains(it))
    }
}

impl Judge<'_> {
    pub(super) fn by_use(&self, site: SiteRef, name: Name, operations: &[&Operation]) -> Option<Judgement> {
        // Programs spell `err` for other purposes, so it is enough that nothing emits it.
        if name == Name::known("err") && self.may_be_nodes(site, operations) {
            return Some(Judgement::LikelyDead(Cause::Misspelled(Name::ERROR), Heuristic::Misspelling));
        }
        if self.facts.catalog.knows(name) { self.by_class(site, name, operations) } else { self.by_spelling(name) }
    }

    fn may_be_nodes(&self, site: SiteRef, operations: &[&Operation]) -> bool {
        let facts = self.facts;
        let known = operations.iter().filter_map(|it| facts.emitter(it.emitter()?).library_class());
        let declared = facts.declared.calls.get(&site).into_iter().flat_map(|it| it.classes.iter());
        known.chain(declared.filter_map(|it| it.model(&facts.catalog))).any(|it| it.is_specific() && !it.peer)
    }

    fn by_spelling(&self, name: Name) -> Option<Judgement> {
        let (written, mut known) = (name.text(), self.emitted.iter().chain(&self.facts.catalog.events).copied());
        let meant = known.find(|meant| is_typo(&written, &meant.text())).filter(|_| !self.is_mentioned(name))?;
        Some(Judgement::LikelyDead(Cause::Misspelled(meant), Heuristic::Misspelling))
    }

    fn by_class(&self, site: SiteRef, name: Name, operations: &[&Operation]) -> Option<Judgement> {
        let (facts, classes) = (self.facts, &self.facts.catalog.classes);
        if !is_compound(name) || facts.operations.named(name, Role::Emit).any(|it| it.emitter().is_none()) {
            return None;
        }
        let usage = self.usage(site, name, operations);
        let is_used = !usage.events.is_empty() || !usage.methods.is_empty();
        let fitting = || classes.iter().filter(|class| is_used && !class.events.is_empty() && usage.fits(class));
        let likeliest = fitting().min_by_key(|class| class.events.len()).filter(|class| !class.peer)?;
        // Where some of a site's objects are known to be a library's, the rest are likely to be of their kind.
        let is_known_in_part =
            operations.iter().filter_map(|it| it.emitter()).any(|it| facts.emitter(it).constructor.is_none());
        if fitting().any(|class| class.emits(name)) || !is_known_in_part && self.is_mentioned(name) {
            return None;
        }
        let cause = Cause::WrongClass {
            label: likeliest.label.clone(),
            instead: likeliest.meant_by(name),
            owner: classes.iter().find(|class| class.emits(name)).map(|class| class.label.clone()),
        };
        Some(Judgement::LikelyDead(cause, Heuristic::UsedAsClass))
    }

    fn usage(&self, site: SiteRef, name: Name, operations: &[&Operation]) -> Usage {
        let (facts, mut usage) = (self.facts, Usage::default());
        let mut classes = operations.iter().filter_map(|it| facts.emitter(it.emitter()?).api.as_deref());
        let telling =
            |class: &EventApi| class.once.iter().copied().find(|it| class.emits(*it) && !COMMON_EVENTS.contains(it));
        usage.events.extend(classes.find_map(telling));
        let Some(receiver) = self.program.syntax(site).and_then(|call| call.receiver.as_ref()) else { return usage };
        let is_same = |call: &CallSyntax| call.receiver.as_ref().is_some_and(|other| other.path == receiver.path);
        for (other, call) in self.program.calls_in(site.unit).filter(|call| is_same(call.1)) {
            match call.name.map(|method| (method, Role::of(method))) {
                Some((_, Some(Role::Listen))) => {
                    let names = facts.operations.at(other, Role::Listen).into_iter().filter_map(|it| it.names.single());
                    usage.events.extend(names.filter(|&it| it != name && it != Name::ERROR && facts.catalog.knows(it)));
                }
                Some((method, None)) if self.tells_class(method) => usage.methods.push(method),
                _ => {}
            }
        }
        usage
    }

    /// Whether some classes of emitter have a method, and others do not.
    fn tells_class(&self, method: Name) -> bool {
        let mut owners = self.facts.catalog.classes.iter().filter(|class| class.members.contains(&method)).peekable();
        owners.peek().is_some() && owners.all(EventApi::is_specific)
    }
}
