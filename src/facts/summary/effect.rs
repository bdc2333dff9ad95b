//! The things that a function does.

use super::{Path, PathId, Summary, is_among};
use crate::ir::{BlockId, FunctionId, Name, SiteId};
use smallvec::SmallVec;

/// An index into `Summary::effects`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct EffectId(pub u32);

#[derive(Debug)]
pub struct Effect {
    pub function: FunctionId,
    pub block: BlockId,
    /// The function's own, if the effect has none.
    pub site: SiteId,
    pub action: Action,
}

#[derive(Debug)]
pub enum Action {
    Call(Box<Call>),
    /// An assignment, a property of a literal, or an entry that is put in a collection. A `delete` writes `EMPTY`.
    Write {
        target: PathId,
        value: PathId,
    },
    /// A property is read from what a variable or another property held when the effect `since` was next to come.
    Dereference {
        path: PathId,
        since: EffectId,
    },
    /// Ends its block, whose first successor is taken if the subject is truthy, or equals `other`.
    Test {
        subject: PathId,
        other: Option<PathId>,
    },
    Await(PathId),
    Return(PathId),
    Throw,
    /// The value goes where the summary does not follow: into JSX, a `yield` or a spread.
    Escape(PathId),
}

#[derive(Debug)]
pub struct Call {
    pub callee: PathId,
    pub receiver: PathId,
    /// The last name of the callee, as it is written.
    pub name: Option<Name>,
    pub args: SmallVec<[PathId; 3]>,
    pub is_new: bool,
    pub result: PathId,
    /// The specifier and the name of an import that it may call.
    pub export: Option<(Name, Name)>,
    /// The functions of this file that it may run.
    pub targets: SmallVec<[FunctionId; 2]>,
}

impl Call {
    pub fn arg(&self, index: usize) -> PathId {
        self.args.get(index).copied().unwrap_or(PathId::EMPTY)
    }

    pub fn is(&self, names: &[&str]) -> bool {
        is_among(self.name, names)
    }

    pub fn is_method(&self, names: &[&str]) -> bool {
        self.receiver != PathId::EMPTY && self.is(names)
    }

    pub fn logs(&self) -> bool {
        self.is(&["log", "debug", "info", "warn", "error", "trace", "verbose"])
    }

    /// The emitter that it gives back, if it is a link of a chain such as `a.on(…).pipe(b)`.
    pub fn chained(&self) -> Option<PathId> {
        const RETURN_THIS: &[&str] = &[
            "on",
            "once",
            "addListener",
            "prependListener",
            "prependOnceListener",
            "off",
            "removeListener",
            "removeAllListeners",
            "setMaxListeners",
            "setEncoding",
            "setNoDelay",
            "setKeepAlive",
            "setTimeout",
            "ref",
            "unref",
            "pause",
            "resume",
            "listen",
        ];
        match self.is_method(&["pipe"]) {
            true => self.args.first().copied(),
            false => self.is_method(RETURN_THIS).then_some(self.receiver),
        }
    }
}

impl std::ops::Index<EffectId> for Summary {
    type Output = Effect;

    fn index(&self, id: EffectId) -> &Effect {
        &self.effects[id.0 as usize]
    }
}

impl Summary {
    pub fn effect_ids(&self) -> impl Iterator<Item = EffectId> + use<> {
        (0..self.effects.len() as u32).map(EffectId)
    }

    /// What an effect writes to.
    pub fn target(&self, id: EffectId) -> Option<PathId> {
        if let Action::Write { target, .. } = self[id].action { Some(target) } else { None }
    }

    /// What an effect writes to a place.
    pub fn written(&self, id: EffectId, place: PathId) -> Option<PathId> {
        match self[id].action {
            Action::Write { target, value } if target == place => Some(value),
            _ => None,
        }
    }

    /// Whether an effect writes something other than `null` or `undefined` to a place.
    pub fn fills(&self, id: EffectId, place: PathId) -> bool {
        self.written(id, place).is_some_and(|value| value != PathId::EMPTY)
    }

    pub fn returned(&self, id: EffectId) -> Option<PathId> {
        if let Action::Return(value) = self[id].action { Some(value) } else { None }
    }

    pub fn effects_of(&self, function: FunctionId) -> impl DoubleEndedIterator<Item = EffectId> + Clone + use<> {
        self.body(function).effects.clone().map(EffectId)
    }

    /// Those of a function, and of the functions that are written inside it.
    pub fn effects_within(&self, function: FunctionId) -> impl Iterator<Item = EffectId> + Clone + use<> {
        let body = self.body(function);
        (body.effects.start..self.body(body.last_inner).effects.end).map(EffectId)
    }

    pub fn call(&self, id: EffectId) -> Option<&Call> {
        if let Action::Call(call) = &self[id].action { Some(call) } else { None }
    }

    pub fn calls_among(&self, ids: impl IntoIterator<Item = EffectId>) -> impl Iterator<Item = (EffectId, &Call)> {
        ids.into_iter().filter_map(|id| Some((id, self.call(id)?)))
    }

    pub fn calls(&self) -> impl Iterator<Item = (EffectId, &Call)> {
        self.calls_among(self.effect_ids())
    }

    /// The calls of a path's methods.
    pub fn calls_on(&self, path: PathId) -> impl Iterator<Item = (EffectId, &Call)> {
        self.calls_among(self.uses.get(path)).filter(move |(_, call)| call.receiver == path)
    }

    /// The call that a path is the result of.
    pub fn producer(&self, path: PathId) -> Option<(EffectId, &Call)> {
        if let Path::Result(id) = self.paths[path] { Some((id, self.call(id)?)) } else { None }
    }

    /// Each with the value that it writes.
    pub fn writes_to(&self, path: PathId) -> impl Iterator<Item = (EffectId, PathId)> {
        self.uses.get(path).filter_map(move |id| match self[id].action {
            Action::Write { target, value } if target == path => Some((id, value)),
            _ => None,
        })
    }

    pub fn returns_of(&self, function: FunctionId) -> impl Iterator<Item = PathId> {
        self.effects_of(function).filter_map(|id| match self[id].action {
            Action::Return(value) => Some(value),
            _ => None,
        })
    }

    pub fn is_await(&self, id: EffectId) -> bool {
        matches!(self[id].action, Action::Await(_))
    }

    /// What a literal among a call's arguments has under a key.
    pub fn option(&self, call: &Call, key: &str) -> Option<PathId> {
        let literals = call.args.iter().flat_map(|&arg| self.sources(arg));
        let members = literals.filter_map(|object| self.paths.member(object, key));
        members.flat_map(|member| self.writes_to(member)).map(|write| write.1).next()
    }
}
