//! Calls and names that go from one file to another.

use super::{Call, Path, PathId, Summaries, Summary, Use};
use crate::ir::{FunctionId, Name};

impl Summaries {
    /// The paths under which other files import an export: `Exports`, or a member of it.
    pub fn imports_of<'s>(&'s self, file: &Summary, export: PathId) -> Vec<(&'s Summary, PathId)> {
        let name = match file.paths[export] {
            Path::Exports => None,
            Path::Member(PathId::EXPORTS, name) => Some(name).filter(|&name| name != Name::known("default")),
            _ => return Vec::new(),
        };
        let imported = |&(unit, specifier)| {
            let importer = self.of(unit)?;
            let module = importer.paths.find(Path::Module(specifier))?;
            Some((importer, name.map_or(Some(module), |name| importer.paths.find(Path::Member(module, name)))?))
        };
        file.importers.iter().filter_map(imported).collect()
    }

    /// The calls of a function, in its own file and in those that import it.
    pub fn callers<'s>(&'s self, file: &'s Summary, function: FunctionId) -> Vec<Use<'s>> {
        let own = file.calls_among(file.body(function).callers.iter().copied());
        let mut callers: Vec<Use> = own.map(|(effect, call)| Use { file, effect, call }).collect();
        for (file, path) in file.places_of(function).flat_map(|place| self.imports_of(file, file.as_export(place))) {
            let calls = file.calls_among(file.uses.get(path)).filter(|(_, call)| call.callee == path);
            callers.extend(calls.map(|(effect, call)| Use { file, effect, call }));
        }
        callers
    }

    /// The functions that a call may run, in its own file or in the one that it imports the callee from.
    pub fn targets<'s>(&'s self, file: &'s Summary, call: &Call) -> Vec<(&'s Summary, FunctionId)> {
        let imported = || {
            let (specifier, name) = match file.paths[call.callee] {
                Path::Module(specifier) => (specifier, Name::known("default")),
                Path::Member(object, name) if let Path::Module(specifier) = file.paths[object] => (specifier, name),
                _ => return None,
            };
            let other = self.of(file.imports.iter().find(|import| import.0 == specifier)?.1)?;
            let objects = other.sources(PathId::EXPORTS);
            let export = objects.iter().find_map(|&object| other.paths.find(Path::Member(object, name)));
            let export = export.or((name == Name::known("default")).then_some(PathId::EXPORTS))?;
            Some(other.functions(export).into_iter().map(|function| (other, function)).collect())
        };
        imported().unwrap_or_else(|| call.targets.iter().map(|&function| (file, function)).collect())
    }
}

impl Summary {
    /// `exports.a` for the `a` of `module.exports = { a }`, if the file names that; otherwise the place itself.
    fn as_export(&self, place: PathId) -> PathId {
        match self.paths[place] {
            Path::Member(object, name) if self.writes_to(PathId::EXPORTS).any(|write| write.1 == object) => {
                self.paths.find(Path::Member(PathId::EXPORTS, name)).unwrap_or(place)
            }
            _ => place,
        }
    }
}
