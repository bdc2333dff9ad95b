//! Every listen, emit and removal, and the ways to look them up.

use super::{Alternatives, EmitterId, EventNames};
use crate::ir::{FunctionRef, Name, Origin, Program, Role, SiteRef};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::path::PathBuf;

/// What an operation acts on.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Receiver {
    /// An object whose listeners a model keeps.
    Modelled(EmitterId),
    /// An object with the program's own method of that name.
    Custom(EmitterId),
    WithoutMethod(EmitterId),
    Unknown,
    Null,
    /// Nothing was found to reach the receiver.
    Unreached,
}

/// One of the objects that is given as a listener.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct CallbackObject {
    /// Two objects with different ids are never the same.
    pub id: u64,
    /// The function expression, or the call of `bind`, that makes it.
    pub made_at: Option<SiteRef>,
}

/// The default is no callback at all: that of an emit, or of the removal of all listeners.
#[derive(Clone, Debug, Default)]
pub struct Callback {
    pub objects: Vec<CallbackObject>,
    /// The functions outside the models that it can be, or be bound from.
    pub functions: Vec<FunctionRef>,
    pub is_unknown: bool,
    /// What it is, if it cannot be a function.
    pub non_function: Option<Alternatives>,
}

impl Callback {
    pub fn is_absent(&self) -> bool {
        self.objects.is_empty() && !self.is_unknown && self.non_function.is_none()
    }

    pub fn overlaps(&self, other: &Callback) -> bool {
        !self.is_absent()
            && !other.is_absent()
            && (self.is_unknown || other.is_unknown || self.objects.iter().any(|it| other.objects.contains(it)))
    }
}

/// One listen, emit or removal, in one context and on one object.
#[derive(Clone, Debug)]
pub struct Operation {
    pub role: Role,
    pub site: SiteRef,
    /// The call nearest to the emitter, if `site` is a call of a wrapper around it.
    pub inner_site: SiteRef,
    /// Whether the call at `site` chose the event's name. If not, a model acts of its own accord.
    pub is_explicit: bool,
    pub receiver: Receiver,
    pub names: EventNames,
    /// What is given for the name, if that may be something that names no event.
    pub non_name: Option<Alternatives>,
    pub callback: Callback,
    /// Whether the conditions on the way to it can all hold.
    pub is_feasible: bool,
    /// The unread files that an unknown receiver comes from.
    pub unread_files: Vec<PathBuf>,
}

impl Operation {
    pub fn emitter(&self) -> Option<EmitterId> {
        match self.receiver {
            Receiver::Modelled(emitter) | Receiver::Custom(emitter) | Receiver::WithoutMethod(emitter) => Some(emitter),
            Receiver::Unknown | Receiver::Null | Receiver::Unreached => None,
        }
    }

    pub fn is_modelled(&self) -> bool {
        matches!(self.receiver, Receiver::Modelled(_))
    }

    pub fn is_custom(&self) -> bool {
        matches!(self.receiver, Receiver::Custom(_))
    }

    /// Whether any value was found to reach the first argument.
    pub fn has_first_argument(&self) -> bool {
        !self.names.is_empty() || self.non_name.is_some()
    }
}

type Indices = Vec<u32>;

#[derive(Clone, Default)]
pub struct Operations {
    all: Vec<Operation>,
    by_site: BTreeMap<(SiteRef, Role), Indices>,
    by_emitter: FxHashMap<(Option<EmitterId>, Role), Indices>,
    /// Those that may have an unlisted name are also under `None`.
    by_event: FxHashMap<(EmitterId, Role, Option<Name>), Indices>,
    by_name: FxHashMap<(Name, Role), Indices>,
    emits_by_owner: FxHashMap<FunctionRef, Indices>,
}

impl Operations {
    pub fn new(program: &Program, all: Vec<Operation>) -> Operations {
        let mut index = Operations::default();
        let wrapped: FxHashSet<SiteRef> =
            all.iter().filter(|it| it.site != it.inner_site).map(|it| it.inner_site).collect();
        for (number, operation) in (0..).zip(&all) {
            let Operation { role, site, ref names, .. } = *operation;
            index.by_emitter.entry((operation.emitter(), role)).or_default().push(number);
            if let Some(emitter) = operation.emitter() {
                names.labels().for_each(|name| index.by_event.entry((emitter, role, name)).or_default().push(number));
            }
            if !operation.is_explicit {
                continue;
            }
            names.iter().for_each(|name| index.by_name.entry((name, role)).or_default().push(number));
            if role == Role::Emit {
                index.emits_by_owner.entry(program.owner(site)).or_default().push(number);
            }
            // A wrapper's own call is no site when all that it knows of the name is that someone passes one.
            let is_wrapper = wrapped.contains(&site) && names.listed.is_empty();
            if program.origin(site.unit) == Origin::Project && !is_wrapper {
                index.by_site.entry((site, role)).or_default().push(number);
            }
        }
        Operations { all, ..index }
    }

    fn listed<'a>(&'a self, indices: Option<&'a Indices>) -> impl Iterator<Item = &'a Operation> + Clone + use<'a> {
        indices.into_iter().flatten().map(|&number| &self.all[number as usize])
    }

    pub fn all(&self) -> &[Operation] {
        &self.all
    }

    /// The project's sites that choose an event's name, in order, each with what it does.
    pub fn sites(&self, role: Role) -> impl Iterator<Item = (SiteRef, Vec<&Operation>)> {
        let sites = self.by_site.iter().filter(move |entry| entry.0.1 == role);
        sites.map(|(&(site, _), indices)| (site, self.listed(Some(indices)).collect()))
    }

    /// Empty for a call that is not one of `sites`.
    pub fn at(&self, site: SiteRef, role: Role) -> Vec<&Operation> {
        self.listed(self.by_site.get(&(site, role))).collect()
    }

    pub fn on(&self, emitter: EmitterId, role: Role) -> impl Iterator<Item = &Operation> + Clone {
        self.listed(self.by_emitter.get(&(Some(emitter), role)))
    }

    pub fn on_unknown(&self, role: Role) -> impl Iterator<Item = &Operation> + Clone {
        self.listed(self.by_emitter.get(&(None, role)))
    }

    /// The explicit ones that list a name.
    pub fn named(&self, name: Name, role: Role) -> impl Iterator<Item = &Operation> + Clone {
        self.listed(self.by_name.get(&(name, role)))
    }

    /// The explicit emits that are written in a function.
    pub fn emits_in(&self, function: FunctionRef) -> impl Iterator<Item = &Operation> {
        self.listed(self.emits_by_owner.get(&function))
    }

    /// The names that the explicit ones list, in a fixed order.
    pub fn names(&self, role: Role) -> Vec<Name> {
        let mut names: Vec<Name> = self.by_name.keys().filter(|key| key.1 == role).map(|key| key.0).collect();
        names.sort_unstable();
        names
    }

    /// Those of a role that can be about the same event on the same object.
    pub fn counterparts<'a>(&'a self, operation: &'a Operation, role: Role) -> impl Iterator<Item = &'a Operation> {
        let candidates = operation.emitter().into_iter().flat_map(move |emitter| match operation.names.single() {
            Some(name) => [Some(name), None].map(|name| self.by_event.get(&(emitter, role, name))),
            None => [self.by_emitter.get(&(Some(emitter), role)), None],
        });
        candidates.flat_map(|indices| self.listed(indices)).filter(|other| other.names.overlaps(&operation.names))
    }
}
