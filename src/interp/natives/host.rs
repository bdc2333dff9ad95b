//! The intrinsics for values that a model cannot know, and for the facts that rules read.

use super::natives;
use crate::domain::{Args, Kind, Lattice, Value};
use crate::facts::{FileMode, GapKind};
use crate::interp::{Completion, Interp, Observation, Question, Store, slot};
use crate::ir::Name;

natives!(HostOp {
    Choose = "$choose",
    Fails = "$fails",
    String = "$string",
    Number = "$number",
    Now = "$now",
    Unknown = "$unknown",
    Path = "$path",
    Derive = "$derive",
    Escape = "$escape",
    File = "$file",
    FileDone = "$fileDone",
    Ended = "$ended",
    WroteAfterEnd = "$wroteAfterEnd",
    Attempts = "$attempts",
    Piped = "$piped",
    Runs = "$runs",
    /// `require` or `import()` of a name that is not a literal.
    ComputedImport = "Module.computedImport",
});

const PATH: u64 = 7;

impl<S: Store> Interp<'_, S> {
    pub(super) fn host_op(&mut self, op: HostOp, args: &Args) -> Completion {
        let (first, second) = (args.get(0), args.get(1));
        match op {
            HostOp::Choose if Self::EXACT => return Some((S::pick(self, 2) == 0).into()),
            HostOp::Fails if Self::EXACT => return Some(S::guess(self, Question::Fails).into()),
            HostOp::Choose | HostOp::Fails => return Some(Value::BOOLEAN),
            HostOp::String => return Some(self.some(Value::STRING)),
            HostOp::Number => return Some(self.some(Value::NUMBER)),
            HostOp::Now => return Some(self.store.now().map_or(Value::NUMBER, Value::int)),
            HostOp::Unknown => return Some(self.unknown()),
            HostOp::Derive => return Some(self.derived(Value::STRING, 8, args.values())),
            HostOp::Path => return Some(args.skip(1).values().fold(first, |path, part| self.join_path(&path, part))),
            HostOp::Escape => self.escape(&first, GapKind::UnreadCode),
            HostOp::ComputedImport => {
                self.may_throw()?;
                let module = self.unknown();
                return Some(if Self::ORDERED { module } else { module.joined(&slot::COMPUTED_IMPORT.into()) });
            }
            HostOp::File => {
                let operation = self.allocate(Kind::Task, 0);
                if let Some(mode) = second.as_name().and_then(FileMode::named) {
                    S::observe(self, Observation::File { operation, path: &first, mode });
                }
                return Some(operation.into());
            }
            HostOp::FileDone => {
                first.objects().for_each(|operation| S::observe(self, Observation::FileDone { operation }))
            }
            HostOp::Ended => first.objects().for_each(|stream| S::observe(self, Observation::Ended { stream })),
            HostOp::WroteAfterEnd => {
                first.objects().for_each(|stream| S::observe(self, Observation::WroteAfterEnd { stream }))
            }
            HostOp::Attempts => first.objects().for_each(|emitter| S::observe(self, Observation::Attempts { emitter })),
            HostOp::Piped => {
                for (source, destination) in first.objects().flat_map(|from| second.objects().map(move |to| (from, to)))
                {
                    S::observe(self, Observation::Piped { source, destination });
                }
            }
            HostOp::Runs => {
                first.objects().for_each(|worker| S::observe(self, Observation::Runs { worker, script: &second }))
            }
        }
        Some(Value::UNDEFINED)
    }

    /// Joins one segment at a time, so that a path is the same however it was put together.
    fn join_path(&mut self, directory: &Value, part: &Value) -> Value {
        let Some(relative) = part.as_name() else { return self.path_segment(directory, part) };
        let text = relative.text();
        let segments = text.split('/').filter(|segment| !matches!(*segment, "" | "."));
        segments.fold(directory.clone(), |path, segment| self.path_segment(&path, &Value::text(segment)))
    }

    fn path_segment(&mut self, directory: &Value, segment: &Value) -> Value {
        let goes_up = segment.as_name() == Some(Name::known(".."));
        let path = match directory.as_name().zip(segment.as_name()).map(|(base, name)| (base.text(), name.text())) {
            Some((base, _)) if goes_up => Value::text(base.rsplit_once('/').map_or(".", |split| split.0)),
            Some((base, name)) => Value::text(&format!("{}/{name}", base.trim_end_matches('/'))),
            None => self.derived(Value::STRING, PATH, [directory, segment]),
        };
        let (inner, directory) = if goes_up { (directory, &path) } else { (&path, directory) };
        S::observe(self, Observation::Path { path: inner, directory });
        path
    }

    /// Makes `dir + '/name'` the same path as `path.join(dir, 'name')`.
    pub(in crate::interp) fn as_path(&mut self, sum: Value, left: &Value, right: &Value) -> Value {
        let is_relative = left.term() != 0 && right.as_name().is_some_and(|name| name.text().starts_with('/'));
        if is_relative { sum.with_term(self.join_path(left, right).term()) } else { sum }
    }
}
