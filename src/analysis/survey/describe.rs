//! Abstract values and objects as plain data.

use super::Solver;
use crate::api::EventApi;
use crate::domain::{Addr, Kind, Lattice, Types, Value};
use crate::facts::{Alternative, Alternatives, Callback, CallbackObject, Emitter, EventNames};
use crate::interp::{self, Func, Site, slot};
use crate::ir::{FunctionRef, Link, Origin, Shape};
use rustc_hash::FxHashMap;
use std::path::PathBuf;
use std::sync::Arc;

pub fn event_names(name: &Value) -> EventNames {
    let names = interp::event_names(name);
    EventNames {
        listed: names.names().collect(),
        unlisted: names.has(Types::STRING).then(Shape::any).or(names.shape().copied()),
        is_unknown: names.is_unknown(),
    }
}

impl Solver<'_> {
    /// `import` is a `Kind::Foreign` mark.
    pub(super) fn unread_file(&self, import: Addr) -> Option<PathBuf> {
        match self.code.program.units.get(import.site() as usize)?.links.get(import.context() as usize)? {
            Link::Unread(path) => Some(path.clone()),
            _ => None,
        }
    }

    /// The functions outside the models that are the sites of these addresses.
    fn own_functions(&self, addresses: impl Iterator<Item = Addr>) -> Vec<FunctionRef> {
        let funcs = addresses.map(|it| Func(it.site())).filter(|&func| !self.code.is_model(func));
        let mut functions: Vec<FunctionRef> = funcs.map(|func| self.code.function_ref(func)).collect();
        functions.dedup();
        functions
    }

    pub(super) fn describe_callback(&mut self, callback: &Value) -> Callback {
        let code = self.code;
        let targets =
            self.field(&callback.only_objects(|it| it.kind() == Kind::Bound), slot::CALLBACK).joined(callback);
        let object = |it: Addr| {
            let made_at = match it.kind() {
                Kind::Bound => Some(Site(it.site())),
                Kind::Function => Some(code.function_site(Func(it.site()))),
                _ => None,
            };
            CallbackObject { id: it.bits(), made_at: made_at.map(|site| code.site_ref(site)) }
        };
        let is_no_function = !callback.is_none() && !callback.is_unknown() && !callback.has_callable();
        Callback {
            objects: callback.objects().map(object).collect(),
            functions: self.own_functions(targets.of_kind(Kind::Function)),
            is_unknown: callback.is_unknown(),
            non_function: is_no_function.then(|| self.alternatives(callback)),
        }
    }

    pub(super) fn describe_emitters(&mut self, objects: impl Iterator<Item = Addr>) -> Vec<Emitter> {
        let mut apis = FxHashMap::default();
        objects.map(|object| self.describe_emitter(object, &mut apis)).collect()
    }

    /// `apis` holds those of the prototypes that have been met.
    fn describe_emitter(&mut self, object: Addr, apis: &mut FxHashMap<Addr, Option<Arc<EventApi>>>) -> Emitter {
        let (code, prototype, ancestors) = (self.code, self.prototype_of(object), self.ancestors(object));
        let is_mixed = !self.store.slots.peek(object, slot::CLASS).is_none();
        let api = match prototype.as_object().filter(|_| !is_mixed) {
            Some(shared) => apis.entry(shared).or_insert_with(|| self.class_of(shared).map(Arc::new)).clone(),
            None => self.class_of(object).map(Arc::new),
        };
        let own_site = match object.kind() {
            Kind::Function | Kind::Prototype => Some(code.function_site(Func(object.site()))),
            Kind::Builtin | Kind::Native => None,
            _ => Some(Site(object.site())),
        };
        let mut sites = own_site.into_iter().chain(self.store.creators.get(&object).copied());
        let constructor = self.own_functions(prototype.of_kind(Kind::Prototype)).first().copied();
        let own_label = constructor.and_then(|it| code.program.function(it).name).map(|name| name.to_string());
        Emitter {
            label: own_label.or(api.as_ref().map(|api| api.label.clone())).unwrap_or_else(|| "object".to_owned()),
            created: sites.find(|&site| code.origin_of(site) != Origin::Model).map(|site| code.site_ref(site)),
            api,
            constructor,
            classes: self.own_functions(ancestors.of_kind(Kind::Prototype)),
            unread_files: ancestors.of_kind(Kind::Foreign).filter_map(|import| self.unread_file(import)).collect(),
        }
    }

    pub(super) fn alternatives(&mut self, value: &Value) -> Alternatives {
        let types = [
            (Types::UNDEFINED, Alternative::Undefined),
            (Types::NULL, Alternative::Null),
            (Types::BOOLEAN, Alternative::Boolean),
            (Types::NUMBER, Alternative::Number),
            (Types::STRING, Alternative::String),
            (Types::UNKNOWN, Alternative::Unknown),
        ];
        let mut names: Vec<_> = value.names().collect();
        names.sort_by_key(|name| name.text());
        let mut all: Vec<Alternative> = names.into_iter().map(Alternative::Name).collect();
        all.extend(value.int_part().map(Alternative::Integer));
        all.extend(value.shape().map(|shape| Alternative::Prefix(shape.prefix())));
        all.extend(value.objects().map(|object| self.alternative(object)));
        all.extend(types.into_iter().filter(|entry| value.has(entry.0)).map(|entry| entry.1));
        all.dedup();
        Alternatives(all)
    }

    fn alternative(&mut self, object: Addr) -> Alternative {
        match object.kind() {
            Kind::Emitter => Alternative::Emitter(self.describe_emitter(object, &mut FxHashMap::default()).label),
            Kind::Function => Alternative::Function(self.code.function(Func(object.site())).ir.name),
            Kind::Native | Kind::Bound | Kind::Resolver => Alternative::Function(None),
            Kind::Array => Alternative::Array,
            Kind::Promise => Alternative::Promise,
            _ => Alternative::Object,
        }
    }
}
