//! What the program's `try` statements cover, and what can throw outside them.

use super::Facts;
use crate::domain::{Addr, Value};
use crate::interp::{Func, Site};
use crate::ir::{Block, Instr, Name, Place, Terminator, UnitId};
use std::path::{Path, PathBuf};

/// Calls that throw on bad input, and that a script's author can be expected to know do.
fn is_fallible(method: Name) -> bool {
    method == Name::known("parse") || method.text().ends_with("Sync")
}

fn is_caught(block: &Block) -> bool {
    block.handler.is_some_and(|handler| handler.catches)
}

impl Facts<'_> {
    fn block_of(&self, site: Site) -> Option<&Block> {
        let info = self.code.function(self.code.owner(site));
        let is_here = |instr: &Instr| matches!(instr, Instr::Call { site: it, .. } | Instr::New { site: it, .. } if info.site(*it) == site);
        info.ir.blocks.iter().find(|block| block.instrs.iter().any(is_here))
    }

    /// Whether an exception from a call is caught by its function, or by every caller of that.
    pub fn is_caught(&self, site: Site) -> bool {
        let in_try = |site| self.block_of(site).is_some_and(is_caught);
        let mut callers = self.survey.activity.calls.iter().filter(|call| call.1 == self.code.owner(site)).peekable();
        in_try(site) || callers.peek().is_some() && callers.all(|call| in_try(call.0))
    }

    /// Whether a call stands in the executor of a `new Promise` that stands in a `try`.
    pub fn is_in_caught_executor(&self, site: Site) -> bool {
        let is_promise =
            |site| self.code.syntax(site).is_some_and(|syntax| syntax.name == Some(Name::known("Promise")));
        let executor = self.code.owner(site);
        self.survey
            .activity
            .calls
            .iter()
            .any(|&(call, callee)| callee == executor && is_promise(call) && self.is_caught(call))
    }

    /// Whether a call stands in a `try` that has nothing else to catch: no `await`, and no call known to throw.
    pub fn is_in_plain_try(&self, site: Site) -> bool {
        let Some(handler) = self.block_of(site).filter(|block| is_caught(block)).and_then(|block| block.handler) else {
            return false;
        };
        let func = self.code.owner(site);
        let mut guarded = self.code.function(func).ir.blocks.iter().filter(|block| block.handler == Some(handler));
        guarded
            .all(|block| !matches!(block.terminator, Terminator::Await { .. }) && self.throw_in(func, block).is_none())
    }

    fn throw_in(&self, func: Func, block: &Block) -> Option<Site> {
        let info = self.code.function(func);
        let calls = block.instrs.iter().filter_map(|instr| match instr {
            Instr::Call { site, .. } | Instr::New { site, .. } => Some(info.site(*site)),
            _ => None,
        });
        let thrown = calls.clone().next_back().filter(|_| matches!(block.terminator, Terminator::Throw(_)));
        calls
            .into_iter()
            .find(|&site| self.code.syntax(site).and_then(|it| it.name).is_some_and(is_fallible))
            .or(thrown)
    }

    /// The file that a worker runs. A relative path is taken from the file that starts the worker.
    fn script_path(&self, worker: Addr, location: &Value) -> Option<PathBuf> {
        let starter = self.code.program.unit(self.code.unit_of(self.survey.emitters.get(&worker)?.created?));
        Some(starter.path.parent()?.join(location.as_name()?.text().trim_start_matches("./")))
    }

    fn unit_at(&self, path: &Path) -> Option<UnitId> {
        self.code.units().find(|&id| self.code.program.unit(id).path == path)
    }

    pub fn script(&self, worker: Addr, location: &Value) -> Option<UnitId> {
        self.unit_at(&self.script_path(worker, location)?)
    }

    pub fn unread_scripts(&self) -> impl Iterator<Item = PathBuf> {
        let paths = self.survey.workers.iter().filter_map(|(worker, location)| self.script_path(*worker, location));
        paths.filter(|path| self.unit_at(path).is_none())
    }

    pub fn uncaught_throw(&self, unit: UnitId) -> Option<Place> {
        let funcs = self.code.funcs().filter(|&func| self.code.function(func).unit == unit);
        let blocks = funcs.flat_map(|func| self.code.function(func).ir.blocks.iter().map(move |block| (func, block)));
        let mut throws = blocks.filter_map(|(func, block)| self.throw_in(func, block));
        throws.find(|&site| !self.is_caught(site)).map(|site| self.focus(site))
    }
}
