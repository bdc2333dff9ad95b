//! What `$class` says about an object, gathered along its prototype chain.

use super::{Interp, Store, slot};
use crate::api::EventApi;
use crate::domain::{Addr, Value};
use crate::ir::Name;

impl<S: Store> Interp<'_, S> {
    /// `None` if no model describes the object or what it inherits from.
    pub fn class_of(&mut self, object: Addr) -> Option<EventApi> {
        let mut chain = vec![object];
        let mut next = 0;
        while let Some(&child) = chain.get(next) {
            next += 1;
            let parents = self.prototype_of(child);
            chain.extend(parents.objects().filter(|parent| !chain.contains(parent)).collect::<Vec<_>>());
        }
        let mut class: Option<EventApi> = None;
        for holder in chain.into_iter().rev() {
            let descriptions = self.field(&holder.into(), slot::CLASS);
            for description in descriptions.objects() {
                let class = class.get_or_insert_default();
                self.describe(class, &description.into());
                class.members.extend(self.store.keys(holder).into_iter().filter(|key| key.is_string()));
            }
        }
        class
    }

    fn describe(&mut self, class: &mut EventApi, description: &Value) {
        let mut field = |key| self.field(description, Name::known(key));
        let [label, needs, instead, peer, shared, fallible] =
            ["label", "needs", "instead", "peer", "shared", "fallible"].map(&mut field);
        let lists = ["types", "events", "never", "once", "optional", "unbuffered"].map(&mut field);
        let [types, events, never, once, optional, unbuffered] = lists.map(|list| self.names_in(&list));
        if let Some(label) = label.as_name() {
            class.label = label.text().into_owned();
        }
        class.lineage.extend(&types);
        class.types = types;
        class.events.retain(|event| !never.contains(event) && !events.contains(event));
        class.events.extend(events);
        class.never.extend(never);
        class.once.extend(once);
        class.optional.extend(optional);
        class.unbuffered.extend(unbuffered);
        class.needs.extend(self.pairs_in(&needs));
        class.instead.extend(self.pairs_in(&instead));
        class.channel = self.field(description, Name::known("channel")).as_name().or(class.channel);
        class.peer |= peer.may_be_truthy();
        class.shared |= shared.may_be_truthy();
        class.fallible |= fallible.may_be_truthy();
    }

    fn names_in(&mut self, list: &Value) -> Vec<Name> {
        self.elements(list).values().flat_map(|item| item.names().collect::<Vec<_>>()).collect()
    }

    fn pairs_in(&mut self, table: &Value) -> Vec<(Name, Name)> {
        let keys = table.objects().flat_map(|object| self.store.keys(object)).collect::<Vec<_>>();
        keys.into_iter().filter_map(|key| Some((key, self.field(table, key).as_name()?))).collect()
    }
}
