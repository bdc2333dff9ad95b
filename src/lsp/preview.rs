//! What to show for an edited document until its whole program has been analysed again.

use crate::report::{Diagnostic, Location};

/// The lines that differ between two texts, counted from 1.
struct Edit {
    first: u32,
    /// The first line after them, in the old text and in the new.
    old_end: u32,
    new_end: u32,
}

impl Edit {
    fn between(old: &str, new: &str) -> Edit {
        let (old, new): (Vec<&str>, Vec<&str>) = (old.split('\n').collect(), new.split('\n').collect());
        let is_equal = |(a, b): &(&&str, &&str)| a == b;
        let start = old.iter().zip(&new).take_while(is_equal).count();
        let end = old[start..].iter().rev().zip(new[start..].iter().rev()).take_while(is_equal).count();
        let line = |index: usize| index as u32 + 1;
        Edit { first: line(start), old_end: line(old.len() - end), new_end: line(new.len() - end) }
    }

    fn touches(&self, location: &Location, end: u32) -> bool {
        location.end_line >= self.first && location.line < end
    }
}

fn locations(diagnostic: &mut Diagnostic) -> impl Iterator<Item = &mut Location> {
    let related = diagnostic.related.iter_mut().map(|related| &mut related.location);
    [&mut diagnostic.location].into_iter().chain(related).chain(diagnostic.fix.as_mut().map(|fix| &mut fix.location))
}

/// The previewed findings on the edited lines, with the earlier ones elsewhere. `None` if the preview has nothing new.
pub fn merge(earlier: (&str, &[Diagnostic]), previewed: (&str, Vec<Diagnostic>)) -> Option<Vec<Diagnostic>> {
    let (edit, mut merged) = (Edit::between(earlier.0, previewed.0), previewed.1);
    let file = merged.first()?.location.file.clone();
    merged.retain_mut(|found| locations(found).any(|it| it.file == file && edit.touches(it, edit.new_end)));
    merged.first()?;
    for mut kept in earlier.1.iter().filter(|it| it.location.file == file).cloned() {
        if locations(&mut kept).any(|it| it.file == file && edit.touches(it, edit.old_end)) {
            continue;
        }
        for moved in locations(&mut kept).filter(|it| it.file == file && it.line >= edit.old_end) {
            moved.line = moved.line - edit.old_end + edit.new_end;
            moved.end_line = moved.end_line - edit.old_end + edit.new_end;
        }
        if merged.iter().all(|other| other.location != kept.location) {
            merged.push(kept);
        }
    }
    merged.sort_by(|a, b| a.location.cmp(&b.location));
    Some(merged)
}
