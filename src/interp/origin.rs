//! Finds the user's line behind something that happens deep in a model or a wrapper.

use super::{Activation, Interp, Role, Site, Store};
use crate::domain::{Types, Value};
use crate::ir::Origin;

/// The call that a listen, an emit or a removal is put down to.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Source {
    pub site: Site,
    /// Whether that call chose the event's name. If not, a model acts of its own accord.
    pub chose_name: bool,
    /// The call nearest to the emitter, if `site` is a call of a wrapper around it.
    pub inner: Site,
}

fn passes(call: &Activation, name: &Value) -> bool {
    let lists = |arg: &Value| name.as_name().is_some_and(|name| arg.names().any(|other| other == name));
    call.args.known.iter().any(|arg| arg == name || lists(arg))
}

impl<S: Store> Interp<'_, S> {
    pub fn callers(&self) -> impl Iterator<Item = &Activation> {
        let at = |index: Option<u32>| index.map(|index| &self.activations[index as usize]);
        std::iter::successors(at(self.at.activation), move |activation| at(activation.caller))
    }

    /// The innermost site outside the models. In a model's task, it is where the task was scheduled from.
    pub fn user_site(&self) -> Site {
        self.callers().take_while(|call| self.code.is_model(call.func)).last().map_or(self.at.site, |call| call.site)
    }

    /// The innermost site in the project's own files, if there is one.
    pub fn project_site(&self) -> Option<Site> {
        let inner_calls = self.callers().filter(|call| call.caller.is_some()).map(|call| call.site);
        let mut sites = self.at.activation.map(|_| self.at.site).into_iter().chain(inner_calls);
        sites.find(|&site| self.code.origin_of(site) == Origin::Project)
    }

    /// Walks out through the calls that hand `name` on.
    pub(super) fn source(&self, name: &Value) -> Source {
        let mut callers = self.callers().peekable();
        let (mut site, mut chose_name) = (self.at.site, true);
        while let Some(call) = callers.next_if(|call| self.code.is_model(call.func)) {
            let method = self.code.syntax(call.site).and_then(|syntax| syntax.name);
            let takes_event = method == Some(Role::DISPATCH);
            // An assignment such as `socket.onmessage = listener` names the event by its key.
            let is_assignment = self.code.syntax(call.site).is_none()
                && call.caller.is_some_and(|caller| !self.code.is_model(self.activations[caller as usize].func))
                && call.args.known.len() == 1
                && call.args.get(0).has_callable();
            let plain = method.and_then(Role::of).is_some() && call.args.get(0).overlaps(name);
            (site, chose_name) = (
                call.site,
                takes_event
                    || is_assignment
                    || plain
                    || passes(call, name) && self.code.function(call.func).traits.relays,
            );
        }
        let inner = site;
        // That an argument is unknown too says nothing, unless the wrapper goes by the name of what it wraps.
        let is_spelled = name.has_names() || name.shape().is_some() || name.has(Types::INT);
        let is_alike = |call: &Activation| self.code.syntax(call.site).and_then(|it| Role::of(it.name?)).is_some();
        let relays = |call: &Activation| self.code.function(call.func).traits.relays && passes(call, name);
        let hands_on = |call: &&Activation| relays(call) && (is_spelled || is_alike(call));
        while let Some(call) = callers.next().filter(|call| chose_name && hands_on(call)) {
            let from_model = callers.peek().is_none_or(|caller| self.code.is_model(caller.func));
            if !call.is_exact || from_model && !self.is_override(call) {
                break;
            }
            if from_model {
                // The library goes through the program's own `on` or `emit`.
                let library = std::iter::once(call).chain(callers.take_while(|call| self.code.is_model(call.func)));
                let outermost = library.last().unwrap_or(call);
                let chose_name = self.code.is_model(outermost.func) && relays(outermost);
                return Source { site: outermost.site, chose_name, inner };
            }
            site = call.site;
        }
        Source { site, chose_name: chose_name && self.code.origin_of(site) != Origin::Model, inner }
    }

    fn is_override(&self, call: &Activation) -> bool {
        call.caller.is_some() && self.code.function(call.func).ir.name.and_then(Role::of).is_some()
    }

    /// The source of something that a model does of its own accord.
    pub(super) fn library_source(&self) -> Source {
        let site = self.user_site();
        Source { site, chose_name: false, inner: site }
    }
}
