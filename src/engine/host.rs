//! What the engine, which reads no file, asks of its caller. It asks only when the answer can matter.

use super::{Memo, Occurrence, Spelling};
use crate::facts::{Declared, Facts};
use crate::ir::{Name, Program, Role, SiteRef};
use std::path::Path;

pub trait Host: Sync {
    /// Whether the program can be run again, with this file in it.
    fn can_read(&self, path: &Path) -> bool;
    /// Whether the outcome is wanted only if the survey is quick. If it is not, the outcome says only that.
    fn is_trial(&self) -> bool;
    /// Whether the installed package that holds a file, or one that it depends on, has a name in its code or documents.
    fn package_spells(&self, path: &Path, name: Name) -> bool;
    /// What earlier runs have worked out, if there will be later ones.
    fn memo(&self) -> Option<&Memo>;
    /// A program of all the models.
    fn models(&self) -> Program;
    /// A thread is free while a program is surveyed, and may read what later questions will need.
    fn prepare(&self, program: &Program, has_time: &dyn Fn() -> bool);
    /// What declarations say of the receivers of some sites.
    fn declared(&self, program: &Program, facts: &Facts, sites: &[SiteRef]) -> Declared;
    /// The places in the repository's text that give a name to something like an emit, or like a listen.
    fn spellings(&self, role: Role, name: Name) -> Vec<Spelling>;
    /// The places where the repository's code has a word or a string.
    fn occurrences(&self, text: &str) -> Vec<Occurrence>;
}
