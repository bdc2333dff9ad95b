//! `--fix`: applies the fixes of the findings that are proved.

use super::console;
use crate::project::decode::{decode, splice};
use crate::project::files::{describe, write_atomically};
use crate::project::paths;
use crate::report::{Diagnostic, Fix, LineIndex, count};
use crate::{Analysis, Session};
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::{fs, io};

/// Only of a proved finding is it certain that the name as written never takes effect.
pub fn of(diagnostic: &Diagnostic) -> Option<&Fix> {
    diagnostic.fix.as_ref().filter(|_| diagnostic.is_proved())
}

/// Gives whether every file that has a fix was written.
pub fn apply(session: &Session, analysis: &Analysis) -> bool {
    let mut by_file: BTreeMap<&str, Vec<&Fix>> = BTreeMap::new();
    for fix in analysis.report.diagnostics.iter().filter_map(of) {
        by_file.entry(&fix.location.file).or_default().push(fix);
    }
    let mut is_complete = true;
    for (file, fixes) in by_file {
        let path = paths::normalize(&analysis.cwd.join(file));
        match rewrite(&path, session.analysed_text(&path).unwrap_or_default(), &fixes) {
            Ok(applied) => console::complain(&format!("fixed {} in {file}", count(applied, "finding"))),
            Err(error) => {
                console::complain(&format!("{file} is not fixed: {}", describe(&error)));
                is_complete = false;
            }
        }
    }
    is_complete
}

fn rewrite(path: &Path, analysed: Arc<str>, fixes: &[&Fix]) -> io::Result<usize> {
    let bytes = fs::read(path)?;
    if decode(bytes.clone()) != *analysed {
        return Err(io::Error::other("it changed during the run"));
    } else if fs::metadata(path)?.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    let index = LineIndex::new(analysed.clone());
    let boundaries: Vec<usize> = analysed.char_indices().map(|(at, _)| at).collect();
    let offset = |position| {
        let found = boundaries.partition_point(|&at| index.position(at as u32) < position);
        boundaries.get(found).copied().unwrap_or(analysed.len())
    };
    let mut edits: Vec<_> = (fixes.iter())
        .map(|Fix { location: at, text }| {
            (offset((at.line, at.column))..offset((at.end_line, at.end_column)), text.as_str())
        })
        .collect();
    edits.sort_by_key(|(range, _)| range.start);
    edits.dedup_by(|later, earlier| later.0.start < earlier.0.end);
    let fixed = splice(&bytes, &edits).ok_or_else(|| io::Error::other("it is not UTF-8, and the fix is not ASCII"))?;
    write_atomically(path, &fixed).map(|()| edits.len())
}
