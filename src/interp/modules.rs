//! Running modules, and the bindings between them.

use super::code::FunctionInfo;
use super::natives::Native;
use super::{Activation, Completion, Interp, Store, Update, slot};
use crate::domain::{Addr, Args, Kind, Lattice, Types, Value};
use crate::ir::{Entry, ImportId, ImportKind, Link, Name, Origin, UnitId};

/// A longer chain of imports would overflow the stack. The survey puts the rest of one on its worklist.
const IMPORT_DEPTH: u32 = 6000;
const DEFAULT: Name = Name::known("default");
const ES_MODULE: Name = Name::known("__esModule");
/// On `slot::HELPERS`: what `require.main` is, once the first of the program's modules has started.
const MAIN: Name = Name::slot("main");

impl<S: Store> Interp<'_, S> {
    /// Runs the model of the language's library.
    pub fn boot(&mut self) -> Completion {
        self.code.program.prelude.map_or(Some(Value::UNDEFINED), |prelude| self.load_unit(prelude))
    }

    /// Runs a unit unless it has started. Gives the promise of its top level, if that is an ES module's.
    pub fn load_unit(&mut self, unit: UnitId) -> Completion {
        let record = slot::module_record(unit.0);
        if !Self::ORDERED && !self.store.read(record, slot::EXPORTS).is_absent() {
            return Some(Value::UNDEFINED);
        }
        let state = self.store.read(record, slot::STATE);
        if state.has(Types::ABSENT) {
            self.perhaps(state.is_absent(), |this| this.start_unit(unit))?;
        }
        Some(self.field(&record.into(), slot::PROMISE).with(Types::UNDEFINED))
    }

    fn start_unit(&mut self, id: UnitId) -> Completion {
        let (unit, func) = (self.code.program.unit(id), self.code.top_level(id));
        let (record, site) = (slot::module_record(id.0), self.code.function_site(func));
        let exports = self.once_only(Kind::Object, site.0);
        self.store.write(record, slot::STATE, true.into(), Update::Define);
        self.store.write(record, slot::EXPORTS, exports.into(), Update::Strong);
        if unit.module.is_esm {
            self.set_enumerable(&exports.into(), ES_MODULE, false.into(), Update::Define);
            self.store.write(exports, ES_MODULE, true.into(), Update::Define);
        }
        if unit.origin != Origin::Model {
            self.place_module(id);
        }
        let paths = [Some(&*unit.path), unit.path.parent()];
        let [file, directory] = paths.map(|path| Value::text(&path.unwrap_or(&unit.path).to_string_lossy()));
        let call = Activation {
            func,
            callee: Value::UNDEFINED,
            this: exports.into(),
            new_target: Value::UNDEFINED,
            args: Args::of([record.into(), exports.into(), file, directory]),
            caller: None,
            site,
            is_exact: false,
        };
        let guarded = std::mem::replace(&mut self.at.guarded, false);
        self.imports += 1;
        if Self::ORDERED && self.imports > IMPORT_DEPTH {
            self.give_up();
        }
        let promise = S::call(self, call);
        self.imports -= 1;
        self.at.guarded = guarded;
        self.store.write(record, slot::PROMISE, promise?.only_objects(|_| unit.module.is_esm), Update::Define);
        if unit.origin == Origin::Model && self.code.program.prelude != Some(id) {
            let exports = self.exports_of(id);
            self.write_all(&exports, slot::OPEN, &true.into(), Update::Define);
        }
        Some(Value::UNDEFINED)
    }

    /// Sets `require.main` and `module.parent`, by which a file tells whether it is run or imported.
    fn place_module(&mut self, id: UnitId) {
        let (unit, record) = (self.code.program.unit(id), slot::module_record(id.0));
        let importer = self.activation().map(|call| self.code.function(call.func).unit);
        let parent = match importer {
            _ if !Self::ORDERED => Value::UNKNOWN,
            Some(importer) if !self.code.program.unit(importer).module.is_esm => slot::module_record(importer.0).into(),
            None if unit.entry == Entry::Script => Value::NULL,
            _ => self.unknown(),
        };
        if Self::ORDERED && self.store.read(slot::HELPERS, MAIN).is_absent() {
            let other = if unit.entry == Entry::Script { Types::empty() } else { Types::UNDEFINED };
            let main = self.some(Value::from(record).with(other));
            self.store.write(slot::HELPERS, MAIN, main, Update::Define);
        }
        self.store.write(record, Name::new("parent"), parent, Update::Define);
        self.store.write(record, slot::OPEN, true.into(), Update::Define);
    }

    /// An ES module can choose what `require` gives for it.
    fn required(&mut self, unit: UnitId) -> Value {
        let exports = self.exports_of(unit);
        let is_esm = self.code.program.unit(unit).module.is_esm;
        let chosen = is_esm.then(|| self.field(&exports, const { Name::known("module.exports") }));
        chosen.filter(|chosen| !chosen.is_none()).unwrap_or(exports)
    }

    /// Allocates in no context, for what happens once in a run.
    fn once_only(&mut self, kind: Kind, site: u32) -> Addr {
        let outer = std::mem::take(&mut self.at);
        let addr = S::allocate(self, kind, site, 0);
        self.at = outer;
        addr
    }

    pub fn exports_of(&mut self, unit: UnitId) -> Value {
        let exports = self.field(&slot::module_record(unit.0).into(), slot::EXPORTS);
        // The survey sees the object that `module.exports` was at first, too. If nothing is put in it, it is dropped.
        let first = self.code.function_site(self.code.top_level(unit)).0;
        let original = exports.of_kind(Kind::Object).find(|object| object.site() == first);
        match original.filter(|&object| exports.as_object() != Some(object) && !self.store.has_keys(object)) {
            Some(unused) => exports.filter(Types::all(), |_| true, |object| object != unused),
            None => exports,
        }
    }

    fn link(&mut self, importer: &FunctionInfo, import: ImportId) -> Result<UnitId, Value> {
        match self.code.program.unit(importer.unit).links[import.0 as usize] {
            Link::Unit(unit) if self.code.program.origin(unit) == Origin::Model => Ok(unit),
            Link::Unit(unit) if !self.is_isolated && self.store.loads(unit) => Ok(unit),
            Link::Unread(_) if !Self::ORDERED => {
                let mark = Addr::new(Kind::Foreign, importer.unit.0, import.0.into(), crate::domain::Age::Old);
                Err(Value::UNKNOWN.joined(&mark.into()))
            }
            _ => {
                let specifier = Value::text(&importer.module.imports[import.0 as usize].specifier);
                Err(self.derived(Value::UNKNOWN, 5, [&specifier]))
            }
        }
    }

    pub(super) fn import(&mut self, importer: &FunctionInfo, import: ImportId, kind: ImportKind) -> Completion {
        let link = self.link(importer, import);
        let pending = match link {
            Ok(unit) => self.load_unit(unit)?,
            Err(_) => self.may_throw().map(|()| Value::UNDEFINED)?,
        };
        match kind {
            ImportKind::Require => Some(link.map_or_else(|unknown| unknown, |unit| self.required(unit))),
            ImportKind::Static => Some(self.unsettled(&pending)),
            ImportKind::Dynamic => {
                let namespace = self.imported(importer, import, None)?;
                let helper = self.store.read(slot::HELPERS, const { Name::slot("$import") });
                self.call(&helper, &Value::UNDEFINED, &Args::of([namespace, pending]))
            }
        }
    }

    pub(super) fn imported(&mut self, importer: &FunctionInfo, import: ImportId, name: Option<Name>) -> Completion {
        let unit = match self.link(importer, import) {
            Ok(unit) => unit,
            Err(unknown) => return name.map_or(Some(unknown.clone()), |name| self.get_named(&unknown, name)),
        };
        let exports = self.exports_of(unit);
        match name {
            None => Some(exports),
            Some(DEFAULT) if !self.code.program.unit(unit).module.is_esm => {
                let extension = self.code.program.unit(importer.unit).path.extension();
                if extension.is_some_and(|it| it == "mjs") { Some(exports) } else { self.default_export(&exports) }
            }
            Some(name) => self.get_named(&exports, name),
        }
    }

    /// Node gives a CommonJS module's exports as its default, and compilers give `default` if it says `__esModule`.
    pub(super) fn default_export(&mut self, exports: &Value) -> Completion {
        let is_compiled = !self.field(exports, ES_MODULE).is_none() && !self.field(exports, DEFAULT).is_none();
        if is_compiled { self.get_named(exports, DEFAULT) } else { Some(exports.clone()) }
    }

    pub(super) fn global(&mut self, name: Name, origin: Origin) -> Completion {
        if let Some(native) = (origin == Origin::Model).then(|| Native::named(name)).flatten() {
            return Some(native.into());
        }
        if Self::ORDERED && name == const { Name::known("require.main") } {
            return Some(self.field(&slot::HELPERS.into(), MAIN));
        }
        if let Some(unit) = self.code.global_model(name) {
            let replacement = if origin == Origin::Model { Value::ABSENT } else { self.store.read(slot::GLOBAL, name) };
            if Self::ORDERED && !replacement.has(Types::ABSENT) {
                return Some(replacement);
            }
            self.load_unit(unit)?;
            let exports = self.exports_of(unit);
            return Some(self.get_named(&exports, name)?.joined(&replacement.without(Types::ABSENT)));
        }
        let value = self.store.read(slot::GLOBAL, name);
        if value.is_absent() {
            return Some(self.derived(Value::UNKNOWN, name.bits(), []));
        }
        Some(value.without(Types::ABSENT))
    }
}
