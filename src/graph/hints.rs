//! Use analysis and type annotations, for the sites that the survey leaves undecided. A hint never proves anything.

use super::{Cause, Death, Facts, Status, is_slip};
use crate::analysis::survey::Record;
use crate::api::EventApi;
use crate::interp::{Role, Site};
use crate::ir::{CallSyntax, Name, TypeHint};

/// Every emitter has these, so they say nothing of its class.
const COMMON_EVENTS: [Name; 2] = [Name::ERROR, Name::known("close")];

/// What is known of a receiver, short of what it is.
#[derive(Default)]
struct Clues {
    /// It is one of these classes, or a subclass.
    types: Vec<Name>,
    /// What else is listened for on it, and called on it.
    events: Vec<Name>,
    methods: Vec<Name>,
}

impl Clues {
    fn is_typed_as(&self, class: &EventApi) -> bool {
        self.types.iter().any(|name| class.lineage.contains(name))
    }

    fn is_used_as(&self, class: &EventApi) -> bool {
        self.events.iter().all(|&event| class.emits(event))
            && self.methods.iter().all(|method| class.members.contains(method))
    }
}

fn type_name(hint: &TypeHint) -> Name {
    Name::known(&format!("{}.{}", hint.specifier.map_or("globalThis".into(), Name::text), hint.name))
}

/// Whether a name is Node's own coinage, such as `secureConnection`, which another library is unlikely to use.
fn is_distinctive(event: Name) -> bool {
    let text = event.text();
    text.chars().skip(1).any(|it| it.is_ascii_uppercase()) && text.chars().any(|it| it.is_ascii_lowercase())
}

impl Facts<'_> {
    pub(super) fn hint(
        &self,
        site: Site,
        role: Role,
        name: Name,
        records: &[&Record],
    ) -> Option<(Status, Option<Death>)> {
        let dead =
            |cause| Some((Status::Dead, Some(Death { name: Some(name), cause, target: None, is_proved: false })));
        if role == Role::Emit {
            let is_heard = self.records_named(name, Role::Listen).any(|it| self.may_be_unknown(it));
            return is_heard
                .then_some((Status::Live("the program listens for this name on an object that it may be"), None));
        }
        let is_stock =
            |record: &&Record| record.nature.target().is_some_and(|it| self.emitter(it).constructor.is_none());
        // Where some of a site's objects are known to be Node's, the rest are likely to be of their kind.
        let is_nodes = is_distinctive(name) && records.iter().any(is_stock) && self.catalog.knows(name);
        let is_stray =
            |emit: &Record| if is_nodes { emit.nature.target().is_none() } else { self.may_be_unknown(emit) };
        if self.records_named(name, Role::Emit).any(is_stray) {
            return Some((Status::Live("the program emits this name on an object that it may be"), None));
        }
        if !self.catalog.knows(name) {
            let known = self.names(Role::Emit).into_iter().chain(self.catalog.events.iter().copied());
            let is_miscased = |event: &Name| is_distinctive(*event) && event.text().eq_ignore_ascii_case(&name.text());
            let meant = known.into_iter().find(|meant| is_slip(&name.text(), &meant.text()));
            let meant = meant.or_else(|| self.catalog.events.iter().copied().find(is_miscased));
            return meant.filter(|_| !self.is_mentioned(name)).and_then(|meant| dead(Cause::Slip(meant)));
        }
        let clues = self.clues(site, name, records);
        let is_used = !clues.events.is_empty() || !clues.methods.is_empty();
        let classes = || self.catalog.classes.iter().filter(|class| !class.events.is_empty());
        let fits = |class: &&EventApi| {
            if clues.types.is_empty() { is_used && clues.is_used_as(class) } else { clues.is_typed_as(class) }
        };
        if name == COMMON_EVENTS[0] {
            return Some((Status::Live("any emitter may be given an error"), None));
        }
        if classes().filter(fits).any(|class| class.emits(name)) {
            return Some((Status::Live("it is declared or used as a class that has this event"), None));
        }
        let likeliest = classes().filter(fits).min_by_key(|class| class.events.len())?;
        let owner = classes().find(|class| class.emits(name))?;
        let is_safe = (is_distinctive(name) || likeliest.meant_by(name).is_some() && !clues.types.is_empty())
            && (is_nodes || !self.is_mentioned(name));
        let cause = Cause::WrongClass {
            label: likeliest.label.clone(),
            instead: likeliest.meant_by(name),
            owner: owner.label.clone(),
        };
        if is_safe && !likeliest.peer { dead(cause) } else { None }
    }

    /// Whether a record's object is one that an unknown value can be.
    fn may_be_unknown(&self, record: &Record) -> bool {
        record.nature.target().is_none_or(|target| self.emitter(target).reach.is_some())
    }

    fn clues(&self, site: Site, name: Name, records: &[&Record]) -> Clues {
        let mut clues = Clues::default();
        let is_specific =
            |name: &Name| self.catalog.classes.iter().any(|it| it.types.contains(name) && it.events.len() > 2);
        let receiver = self.code.syntax(site).and_then(|syntax| syntax.receiver.as_ref());
        let declared: Vec<Name> = receiver.iter().flat_map(|it| &it.types).map(type_name).collect();
        if declared.iter().all(is_specific) {
            clues.types = declared;
        }
        let classes = records.iter().filter_map(|it| self.emitter(it.nature.target()?).class.as_deref());
        clues.events.extend(
            classes
                .filter_map(|class| {
                    class.once.iter().copied().find(|it| class.emits(*it) && !COMMON_EVENTS.contains(it))
                })
                .take(1),
        );
        let Some(receiver) = receiver else { return clues };
        let is_same = |syntax: &&CallSyntax| syntax.receiver.as_ref().is_some_and(|other| other.path == receiver.path);
        for (other, syntax) in self.code.calls_in(self.code.unit_of(site)).filter(|call| is_same(&call.1)) {
            match syntax.name.map(|method| (method, Role::of(method))) {
                Some((_, Some(Role::Listen))) => {
                    let names =
                        self.sites.get(&(other, Role::Listen)).into_iter().flatten().filter_map(|it| it.name.as_name());
                    clues
                        .events
                        .extend(names.filter(|&it| it != name && it != COMMON_EVENTS[0] && self.catalog.knows(it)));
                }
                Some((method, None)) if self.is_telling(method) => clues.methods.push(method),
                _ => {}
            }
        }
        clues
    }

    /// Whether some classes of emitter have a method, and others do not.
    fn is_telling(&self, method: Name) -> bool {
        let owners = self.catalog.classes.iter().filter(|class| class.members.contains(&method));
        owners.map(|class| class.events.len()).min().is_some_and(|fewest| fewest > 2)
    }
}
