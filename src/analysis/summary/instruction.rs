//! The path and the effects of each instruction.

use super::function::Reader;
use crate::facts::summary::{Action, Call, Path, PathId, is_among};
use crate::ir::{Argument, FunctionKind, ImportId, Instr, Name, Operand, SiteId};
use smallvec::SmallVec;

/// What tsc, Babel and esbuild wrap a `require` in.
const INTEROP_HELPERS: &[&str] =
    &["__importStar", "__importDefault", "_interopRequireDefault", "_interopRequireWildcard", "__toESM"];

impl Reader<'_, '_> {
    pub fn instruction(&mut self, instr: &Instr) -> PathId {
        let path = match *instr {
            Instr::Move { src, .. } | Instr::Iterate { src, .. } => return self.operand(src),
            Instr::Unary { src, .. } | Instr::Keys { object: src, .. } => {
                Path::Derived(self.operand(src), PathId::EMPTY)
            }
            Instr::Binary { left, right, .. } => Path::Derived(self.operand(left), self.operand(right)),
            Instr::Object { site, .. } | Instr::RegExp { site, .. } => Path::Literal(self.id, site),
            Instr::Array { ref items, site, .. } => return self.array(items, site),
            Instr::Closure { function, .. } => Path::Function(function),
            Instr::Global { name, .. } => Path::Global(name),
            Instr::Load { site, .. } => return self.load(site),
            Instr::Get { object, key, site, .. } => {
                self.dereference(object, site);
                self.note_read();
                return self.property(object, key);
            }
            Instr::Import { import, .. } | Instr::Imported { import, name: None, .. } => self.module(import),
            Instr::Imported { import, name: Some(name), .. } => {
                let module = self.intern(self.module(import));
                return self.member(module, name);
            }
            Instr::Call { callee, this, ref args, site, .. } => return self.call(callee, Some(this), args, site),
            Instr::New { callee, ref args, site, .. } => return self.call(callee, None, args, site),
            _ => {
                self.statement(instr);
                Path::Unknown
            }
        };
        self.intern(path)
    }

    /// An instruction that has no value worth naming.
    fn statement(&mut self, instr: &Instr) {
        match *instr {
            Instr::Store { src, site, declares, .. } => {
                let (binding, value) = (self.file.variables.at(site), self.operand(src));
                if declares && src == Operand::Undefined {
                } else if self.file.variables.is_constant(binding) && !self.file.read_early.contains(&binding) {
                    self.file.constants.insert(binding, value);
                } else {
                    let target = self.variable(site);
                    self.write(target, value, site);
                }
            }
            Instr::Set { object, key, src, site } => {
                self.dereference(object, site);
                let (target, value) = (self.property(object, key), self.operand(src));
                self.write(target, value, site);
            }
            Instr::Define { object, key, src, site, .. } => {
                let (target, value) = (self.property(Operand::Reg(object), key), self.operand(src));
                self.write(target, value, site);
            }
            Instr::Delete { object, key } => {
                let target = self.property(object, key);
                self.write(target, PathId::EMPTY, self.function.site);
            }
            Instr::Assign { object, src, .. } => {
                // The literal may now have any key, with any value.
                let object = self.operand(Operand::Reg(object));
                let target = self.intern(Path::Element(object));
                self.write(target, PathId::UNKNOWN, self.function.site);
                self.escape(src, self.function.site);
            }
            Instr::Unknown { ref operands, .. } => operands.iter().for_each(|&it| self.escape(it, self.function.site)),
            _ => {}
        }
    }

    fn module(&self, import: ImportId) -> Path {
        Path::Module(super::specifier(&self.file.module.imports[import.0 as usize]))
    }

    fn variable(&mut self, site: SiteId) -> PathId {
        let binding = self.file.variables.at(site);
        self.intern(Path::Variable { owner: self.file.variables.owner(binding), scope: binding.0, name: binding.1 })
    }

    fn load(&mut self, site: SiteId) -> PathId {
        let binding = self.file.variables.at(site);
        if let Some(&value) = self.file.constants.get(&binding) {
            return value;
        }
        self.file.read_early.insert(binding);
        self.note_read();
        self.variable(site)
    }

    fn array(&mut self, items: &[Argument], site: SiteId) -> PathId {
        let array = self.intern(Path::Literal(self.id, site));
        for value in self.arguments(items) {
            let target = self.intern(Path::Element(array));
            self.write(target, value, site);
        }
        array
    }

    fn arguments(&mut self, args: &[Argument]) -> SmallVec<[PathId; 3]> {
        let value = |arg: &Argument| {
            let value = self.operand(arg.operand());
            if let Argument::Spread(_) = arg { self.intern(Path::Element(value)) } else { value }
        };
        args.iter().map(value).collect()
    }

    fn property(&mut self, object: Operand, key: Operand) -> PathId {
        let (object, key) = (self.operand(object), self.operand(key));
        let summary = &self.file.summary;
        let is_symbol = summary.producer(key).is_some_and(|(_, call)| call.is(&["Symbol", "for"]));
        match summary.paths[key] {
            Path::Text(name) if name.as_index().is_none() => self.member(object, name),
            _ if is_symbol || summary.paths.import(key).is_some() => {
                self.member(object, Name::symbol(key.0.into(), ""))
            }
            _ => self.intern(Path::Element(object)),
        }
    }

    fn member(&mut self, mut object: PathId, key: Name) -> PathId {
        // Some libraries' `on` returns a handle in place of the emitter.
        if !is_among(key, &["remove", "dispose", "unsubscribe"]) {
            object = self.unchained(object);
        }
        match self.file.summary.paths[object] {
            _ if object == PathId::UNKNOWN => object,
            _ if key == const { Name::known("prototype") } => self.intern(Path::Instance(object)),
            Path::Module(_) if key == const { Name::known("default") } => object,
            Path::Global(name) if is_among(name, &["module"]) && is_among(key, &["exports"]) => PathId::EXPORTS,
            Path::Global(name) if is_among(name, &["globalThis", "global"]) => self.intern(Path::Global(key)),
            _ => self.intern(Path::Member(object, key)),
        }
    }

    /// The receiver of each link of a chain has been through this already, so one step is enough for it.
    fn unchained(&self, path: PathId) -> PathId {
        let step = |it| self.file.summary.producer(it).and_then(|(_, call)| call.chained()).unwrap_or(it);
        step(step(path))
    }

    fn write(&mut self, target: PathId, value: PathId, site: SiteId) {
        let paths = &self.file.summary.paths;
        match (paths[target], paths[value]) {
            (Path::Member(object, key), Path::Function(function)) if key != Name::PROTO => {
                self.file.bind_this(function, object);
            }
            (Path::Instance(_), Path::Literal(..)) => _ = self.file.prototypes.insert(value, target),
            _ => {}
        }
        if value != target && !self.file.summary.paths.is_constant(value) {
            self.note_old_value(target);
        }
        self.record(site, Action::Write { target, value });
    }

    fn call(&mut self, callee: Operand, this: Option<Operand>, args: &[Argument], site: SiteId) -> PathId {
        let (mut callee, mut args) = (self.operand(callee), self.arguments(args));
        let mut receiver = this.map_or(PathId::EMPTY, |this| self.operand(this));
        let mut name = self.file.module.sites[site.0 as usize].call.as_ref().and_then(|call| call.name);
        if let Path::Member(object, _) = self.file.summary.paths[callee] {
            let is_link = self.unchained(receiver) == object;
            receiver = if is_link { object } else { receiver };
        }
        if is_among(name, &["call", "apply"]) && receiver != PathId::EMPTY && !args.is_empty() {
            (callee, receiver) = (receiver, args.remove(0));
            if is_among(name, &["apply"]) {
                args = args.iter().map(|&list| self.intern(Path::Element(list))).collect();
            }
            name = self.file.summary.paths.last_name(callee);
        }
        let result = self.intern(Path::Result(self.next_effect()));
        let call = Call {
            callee,
            receiver,
            name,
            args,
            is_new: this.is_none(),
            result,
            export: None,
            targets: SmallVec::new(),
        };
        let (entry, value) = (self.entry_written_by(&call), self.value_of(&call));
        self.note_callbacks(&call);
        self.record(site, Action::Call(Box::new(call)));
        if let Some(entry) = entry {
            let target = self.intern(Path::Element(receiver));
            self.write(target, entry, site);
        }
        value
    }

    fn entry_written_by(&self, call: &Call) -> Option<PathId> {
        match call.args[..] {
            [entry] if call.is_method(&["push", "unshift", "add"]) => Some(entry),
            [_, entry] if call.is_method(&["set"]) => Some(entry),
            [_] if call.is_method(&["delete"]) => Some(PathId::EMPTY),
            [] if call.is_method(&["clear"]) => Some(PathId::EMPTY),
            _ => None,
        }
    }

    /// What is taken from a collection is one of its elements, and a view of a collection stands for it.
    fn value_of(&mut self, call: &Call) -> PathId {
        let paths = &self.file.summary.paths;
        let is_collection = !matches!(paths[call.receiver], Path::Module(_) | Path::Global(_));
        let is_plain_key = !matches!(paths[call.arg(0)], Path::Text(_) | Path::Literal(..));
        match call.args[..] {
            [] if is_collection && call.is_method(&["pop", "shift"]) => self.intern(Path::Element(call.receiver)),
            [_] if is_collection && is_plain_key && call.is_method(&["get"]) => {
                self.note_read();
                self.intern(Path::Element(call.receiver))
            }
            [module, ..] if matches!(paths[module], Path::Module(_)) && call.is(INTEROP_HELPERS) => module,
            [] if call.is_method(&["values"]) => call.receiver,
            [object] if call.is_method(&["values", "from"]) && matches!(paths[call.receiver], Path::Global(_)) => {
                object
            }
            _ => call.result,
        }
    }

    /// Inner functions are read later, and by then know their `this` and the element that they are given.
    fn note_callbacks(&mut self, call: &Call) {
        let paths = &self.file.summary.paths;
        if let (Path::Function(function), true) = (paths[call.receiver], call.is(&["bind"])) {
            self.file.bind_this(function, call.arg(0));
        } else if let (Path::Function(function), true) = (paths[call.arg(0)], call.visits_elements()) {
            let (param, element) = (self.intern(Path::Param(function, 0)), self.intern(Path::Element(call.receiver)));
            self.file.summary.merged_into.add(element, param);
            self.file.summary.merged_from.add(param, element);
        }
    }
}

impl super::Builder<'_> {
    fn bind_this(&mut self, function: crate::ir::FunctionId, object: PathId) {
        // A constructor keeps its own instances wherever it is stored.
        let source = &self.module.functions[function.0 as usize];
        let is_capitalised = source.name.is_some_and(|name| name.text().starts_with(char::is_uppercase));
        if source.kind == FunctionKind::Method || source.kind == FunctionKind::Plain && !is_capitalised {
            self.receivers.entry(function).or_insert(object);
        }
    }
}
