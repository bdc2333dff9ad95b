//! Listener lists. An emit calls the listeners at once, in order.

use super::natives;
use crate::domain::{Addr, Args, Kind, Lattice, Member, Types, Value};
use crate::facts::GapKind;
use crate::interp::operators::{strictly_equal, to_key};
use crate::interp::{Completion, Func, Interp, Observation, Role, Source, Store, Update, slot};
use crate::ir::Name;

natives!(EventOp {
    Emit = "$emit",
    Dispatch = "$dispatch",
    EmitPeer = "$emitPeer",
    Listen = "$listen",
    Unlisten = "$unlisten",
    UnlistenAll = "$unlistenAll",
    ListenerCount = "$listenerCount",
    Listeners = "$listeners",
});

/// The events that a value can name. An object or `undefined` is a mistake, and names none.
pub fn event_names(name: &Value) -> Value {
    let listed = name.filter(Types::STRING | Types::UNKNOWN, |_| true, |_| false);
    if name.has(Types::NUMERIC) {
        listed.joined(&to_key(&name.filter(Types::NUMERIC, |_| false, |_| false)))
    } else {
        listed
    }
}

/// Stands in a listener's address in place of a site, so that a long list can be searched without reading its members.
/// It is 0 unless the name is a constant.
pub fn name_tag(names: &Value) -> u32 {
    names.as_name().map_or(0, |name| (name.bits() % 0x3ff_ffff) as u32 + 1)
}

impl<S: Store> Interp<'_, S> {
    pub(super) fn event_op(&mut self, op: EventOp, args: &Args) -> Completion {
        let takes_name = op != EventOp::EmitPeer;
        let (targets, name) =
            (args.get(0), if takes_name { self.with_spelled_names(args.get(1))? } else { Value::NONE });
        let is_sure = targets.as_object().is_some();
        let mut options: Vec<Option<Addr>> = targets.objects().map(Some).collect();
        options.extend((targets.is_unknown() || options.is_empty()).then_some(None));
        self.either(options, |this, target| {
            let Some(target) = target else { return this.event_op_on_unknown(op, &targets, args) };
            match op {
                EventOp::Emit => this.emit_from_library(target, &name, &args.skip(2)),
                EventOp::Dispatch => this.dispatch_event(this.source(&name), target, &name, &args.skip(2)),
                EventOp::EmitPeer => this.emit_from_peer(target, &args.skip(1)),
                EventOp::Listen => this.listen(target, &name, args),
                EventOp::Unlisten => this.unlisten(target, &name, Some(&args.get(2)), is_sure),
                EventOp::UnlistenAll => this.unlisten(target, &name, None, is_sure),
                EventOp::ListenerCount | EventOp::Listeners => {
                    Some(this.report_listeners(op, target, &name, &args.get(2)))
                }
            }
        })
    }

    fn event_op_on_unknown(&mut self, op: EventOp, target: &Value, args: &Args) -> Completion {
        if !target.is_unknown() {
            return Some(if Self::ORDERED { Value::UNDEFINED } else { Value::NONE });
        }
        let role = match op {
            EventOp::Listen => Some(Role::Listen),
            EventOp::Dispatch => Some(Role::Emit),
            _ => None,
        };
        if let Some(role) = role {
            let unknown = target.unknown_part();
            self.note_event_call(role, &unknown, &unknown, &args.skip(1));
        }
        if role.is_some() || op == EventOp::Emit {
            self.escape_to(&args.skip(2).merged(), target);
        }
        Some(self.unknown())
    }

    fn listen(&mut self, target: Addr, name: &Value, args: &Args) -> Completion {
        let (name, callback, once, prepend) = (name.clone(), args.get(2), args.get(3), args.get(4));
        let listener = S::allocate(self, Kind::Listener, name_tag(&event_names(&name)), self.at.site.0);
        for (key, value) in
            [(slot::EVENT, event_names(&name)), (slot::CALLBACK, callback.clone()), (slot::ONCE, once.clone())]
        {
            self.store.write(listener, key, value, Update::Define);
        }
        let (source, once) = (self.source(&name), !once.may_be_falsy());
        S::observe(self, Observation::Listen { source, target, name: &name, callback: &callback, listener, once });
        self.store.add_member(target, listener, prepend.may_be_truthy(), true);
        Some(Value::UNDEFINED)
    }

    /// The listeners that may be for `name`. One is certain only if it is there and has that very name.
    fn listeners_for(&mut self, target: Addr, name: &Value) -> Vec<Member> {
        let name = event_names(name);
        let mut members = self.store.listeners(target, &name);
        self.steps += members.len() as u64 / 4;
        let mut is_blind = false;
        members.retain_mut(|member| {
            let truth = strictly_equal(&self.store.read(member.addr, slot::EVENT).without(Types::ABSENT), &name);
            member.certain &= !truth.can_fail;
            is_blind |= Self::EXACT && truth.can_pass && truth.can_fail;
            truth.can_pass && !(Self::EXACT && truth.can_fail)
        });
        if is_blind {
            self.escape(&target.into(), GapKind::BuiltIn);
        }
        members
    }

    /// Unless `callback` is `undefined`, only those that are that function count.
    fn report_listeners(&mut self, op: EventOp, target: Addr, name: &Value, callback: &Value) -> Value {
        let mut members = self.listeners_for(target, name);
        if !callback.is_only(Types::NULLISH) {
            members.retain_mut(|member| {
                let same = strictly_equal(&self.field(&member.addr.into(), slot::CALLBACK), callback);
                member.certain &= !same.can_fail;
                same.can_pass || callback.has(Types::NULLISH)
            });
        }
        let is_open = !Self::EXACT && self.store.has_escaped(target);
        let is_exact = !is_open && members.iter().all(|member| member.certain && !member.repeated);
        if op == EventOp::ListenerCount {
            return if is_exact { Value::int(members.len() as i32) } else { Value::NUMBER };
        }
        S::observe(self, Observation::ListenersRead { target, name });
        let callbacks = Args::of(members.iter().map(|member| self.field(&member.addr.into(), slot::CALLBACK)));
        let foreign = if is_open { Value::UNKNOWN } else { Value::NONE };
        let callbacks = if is_exact { callbacks } else { Args::any_number_of(callbacks.merged().joined(&foreign)) };
        self.new_array(&callbacks, 0).into()
    }

    fn unlisten(&mut self, target: Addr, name: &Value, callback: Option<&Value>, is_sure: bool) -> Completion {
        let source = self.source(name);
        S::observe(self, Observation::Remove { source, target, name, callback });
        if !Self::ORDERED {
            return Some(Value::UNDEFINED);
        }
        let takes_all = callback.is_none() && name.has(Types::UNDEFINED);
        let members = if takes_all { self.store.members(target) } else { self.listeners_for(target, name) };
        let mut matches: Vec<(Addr, bool)> = Vec::new();
        for member in members {
            let listener = Value::from(member.addr);
            let same = callback.map(|callback| strictly_equal(&self.field(&listener, slot::CALLBACK), callback));
            let is_named = name.is_only(Types::UNDEFINED)
                || !strictly_equal(&self.field(&listener, slot::EVENT), &event_names(name)).can_fail;
            if same.is_none_or(|same| same.can_pass) {
                matches.push((member.addr, is_sure && is_named && same.is_none_or(|same| !same.can_fail)));
            }
        }
        // One call removes only the last of equal listeners.
        let is_one_of_several = callback.is_some() && matches.len() > 1;
        if is_one_of_several && Self::EXACT {
            matches.drain(..matches.len() - 1);
        }
        for (listener, surely) in matches {
            self.store.remove_member(target, listener, Self::EXACT || surely && !is_one_of_several);
            S::observe(self, Observation::Removed { listener });
        }
        Some(Value::UNDEFINED)
    }

    fn emit_from_library(&mut self, target: Addr, name: &Value, args: &Args) -> Completion {
        let method = self.lookup(target, const { Name::known("emit") });
        let is_own = |function: Addr| function.kind() != Kind::Function || !self.code.is_model(Func(function.site()));
        let overrides = method.only_objects(is_own);
        let ways = [(overrides.has_callable(), true), (overrides != method, false)];
        self.either(ways.into_iter().filter(|way| way.0), |this, (_, is_overridden)| {
            if !is_overridden {
                return this.dispatch_event(this.library_source(), target, name, args);
            }
            let mut all = Args::of([name.clone()]);
            all.append(args);
            this.call(&overrides, &target.into(), &all)
        })
    }

    fn dispatch_event(&mut self, source: Source, target: Addr, name: &Value, args: &Args) -> Completion {
        let members = self.listeners_for(target, name);
        S::observe(self, Observation::Emit { source, target, name, heard: !members.is_empty(), payload: &args.get(0) });
        if self.store.has_escaped(target) {
            self.escape_to(&args.merged(), &target.into());
        }
        let is_heard = members.iter().any(|member| member.certain);
        if Self::ORDERED && !is_heard && name.may_be_name(Name::ERROR) && self.at.guarded {
            let is_certain = members.is_empty() && name.as_name().is_some() && !self.store.has_escaped(target);
            if !Self::EXACT || is_certain {
                self.perhaps(is_certain, |this| this.throw(args.get(0)))?;
            }
        }
        let is_ordered = members.windows(2).all(|pair| pair[0].must_precede(&pair[1]));
        if !Self::ORDERED || is_ordered && members.iter().all(|member| !member.repeated) {
            for member in &members {
                self.perhaps(member.certain, |this| this.fire(source, target, member.addr, name, args))?;
            }
        } else {
            self.repeatedly(|this| this.either(&members, |this, it| this.fire(source, target, it.addr, name, args)))?;
        }
        let may_be_heard = !members.is_empty() || !Self::EXACT && self.store.has_escaped(target);
        Some(if may_be_heard && !is_heard { Value::BOOLEAN } else { is_heard.into() })
    }

    fn fire(&mut self, source: Source, target: Addr, listener: Addr, name: &Value, args: &Args) -> Completion {
        let once = self.store.read(listener, slot::ONCE);
        if Self::ORDERED && once.may_be_truthy() {
            let is_once = !once.has(Types::FALSE);
            self.store.remove_member(target, listener, is_once);
            // An emit that is under way still has it in its copy of the list.
            self.store.write(listener, slot::ONCE, Value::NULL, if is_once { Update::Strong } else { Update::Weak });
        } else if once.is_only(Types::NULL) {
            return Some(Value::UNDEFINED);
        }
        let callback = self.field(&listener.into(), slot::CALLBACK);
        S::observe(self, Observation::Fire { source, target, listener, name, callback: &callback });
        let result = self.call(&callback, &target.into(), args);
        S::observe(self, Observation::Fired);
        result
    }

    fn emit_from_peer(&mut self, target: Addr, args: &Args) -> Completion {
        if Self::EXACT {
            let (source, name) = (self.library_source(), &slot::ANY_EVENT.into());
            S::observe(self, Observation::Emit { source, target, name, heard: false, payload: &Value::NONE });
        }
        let class = self.class_of(target);
        let mut names = Vec::new();
        for member in self.store.members(target) {
            let name = self.field(&member.addr.into(), slot::EVENT);
            let is_reserved = |name: Name| class.as_ref().is_some_and(|class| class.reserves(name));
            names.extend(
                Some(name.filter(Types::all(), |name| !is_reserved(name), |_| false)).filter(|it| !it.is_none()),
            );
        }
        if names.is_empty() {
            return Some(Value::UNDEFINED);
        }
        self.either(names, |this, name| this.dispatch_event(this.library_source(), target, &name, args))
    }
}
