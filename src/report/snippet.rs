//! Source files as codespan-reporting wants them, made safe for a terminal.

use super::{LineIndex, Location, SourceLookup, inert, is_control};
use codespan_reporting::files::{Error, Files};
use std::ops::Range;

/// A longer line is cut here, and a place beyond the cut is named instead of shown.
const MAX_LINE_CHARS: usize = 240;

struct Shown {
    name: String,
    /// Each character of the source that is kept has the same line and column here.
    text: String,
    starts: Vec<usize>,
}

pub struct Snippets<'a> {
    source: SourceLookup<'a>,
    files: indexmap::IndexMap<String, Option<Shown>>,
}

impl<'a> Snippets<'a> {
    pub fn new(source: SourceLookup<'a>) -> Snippets<'a> {
        Snippets { source, files: indexmap::IndexMap::new() }
    }

    /// The file and the bytes to underline, which stop at the end of the first line.
    pub fn find(&mut self, location: &Location) -> Option<(usize, Range<usize>)> {
        let entry = self.files.entry(location.file.clone());
        let id = entry.index();
        let shown =
            entry.or_insert_with(|| Some(Shown::new(&location.file, &LineIndex::new((self.source)(&location.file)?))));
        let shown = shown.as_ref()?;
        let line_range = shown.line_range((location.line as usize).checked_sub(1)?)?;
        let line = shown.text[line_range.clone()].trim_end_matches('\n');
        let start = offset_of_column(line, location.column)?;
        let end = offset_of_column(line, location.end_column).filter(|_| location.end_line == location.line);
        Some((id, line_range.start + start..line_range.start + end.unwrap_or(line.len()).max(start)))
    }

    fn get(&self, id: usize) -> Result<&Shown, Error> {
        self.files.get_index(id).and_then(|(_, shown)| shown.as_ref()).ok_or(Error::FileMissing)
    }
}

fn offset_of_column(line: &str, column: u32) -> Option<usize> {
    let mut units = 1;
    line.char_indices().chain([(line.len(), ' ')]).find_map(|(at, letter)| {
        let is_reached = units >= column;
        units += letter.len_utf16() as u32;
        is_reached.then_some(at)
    })
}

impl Shown {
    fn new(name: &str, index: &LineIndex) -> Shown {
        let mut shown = Shown { name: inert(name), text: String::new(), starts: vec![0] };
        for line in (1..).map_while(|number| index.line(number)) {
            let mut letters =
                line.chars().map(|letter| if letter != '\t' && is_control(letter) { '\u{fffd}' } else { letter });
            shown.text.extend(letters.by_ref().take(MAX_LINE_CHARS));
            shown.text.push_str(if letters.next().is_some() { "…\n" } else { "\n" });
            shown.starts.push(shown.text.len());
        }
        shown
    }

    fn line_range(&self, index: usize) -> Option<Range<usize>> {
        Some(*self.starts.get(index)?..*self.starts.get(index + 1)?)
    }
}

impl<'a> Files<'a> for Snippets<'_> {
    type FileId = usize;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, id: usize) -> Result<&'a str, Error> {
        Ok(&self.get(id)?.name)
    }

    fn source(&'a self, id: usize) -> Result<&'a str, Error> {
        Ok(&self.get(id)?.text)
    }

    fn line_index(&'a self, id: usize, byte: usize) -> Result<usize, Error> {
        Ok(self.get(id)?.starts.partition_point(|&start| start <= byte) - 1)
    }

    fn line_range(&'a self, id: usize, index: usize) -> Result<Range<usize>, Error> {
        let shown = self.get(id)?;
        shown.line_range(index).ok_or(Error::LineTooLarge { given: index, max: shown.starts.len() })
    }

    fn column_number(&'a self, id: usize, index: usize, byte: usize) -> Result<usize, Error> {
        Ok(self.get(id)?.text[self.line_range(id, index)?.start..byte].encode_utf16().count() + 1)
    }
}
