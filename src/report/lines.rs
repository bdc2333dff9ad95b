//! Byte offsets to lines and columns, as editors count them.

use std::sync::Arc;

/// A line ends at LF, CRLF or a lone CR. U+2028 ends one for JavaScript, but not in an editor.
pub struct LineIndex {
    text: Arc<str>,
    starts: Vec<u32>,
    /// After each character outside ASCII: the offset, and by how much bytes have outrun UTF-16 units so far.
    surplus: Vec<(u32, u32)>,
}

fn line_ends(text: &str) -> impl Iterator<Item = usize> {
    let bytes = text.as_bytes();
    memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|&at| !bytes[at..].starts_with(b"\r\n"))
}

impl LineIndex {
    pub fn new(text: Arc<str>) -> LineIndex {
        let starts = std::iter::once(0).chain(line_ends(&text).map(|at| at as u32 + 1)).collect();
        let (mut surplus, mut total) = (Vec::new(), 0);
        if !text.is_ascii() {
            for (at, letter) in text.char_indices().filter(|(_, letter)| !letter.is_ascii()) {
                total += (letter.len_utf8() - letter.len_utf16()) as u32;
                surplus.push(((at + letter.len_utf8()) as u32, total));
            }
        }
        LineIndex { text, starts, surplus }
    }

    pub fn count_lines(text: &str) -> usize {
        let count = |byte| memchr::memchr_iter(byte, text.as_bytes()).count();
        let ends = if count(b'\r') == 0 { count(b'\n') } else { line_ends(text).count() };
        ends + usize::from(!text.is_empty() && !text.ends_with(['\n', '\r']))
    }

    /// The line and the UTF-16 column, both from 1.
    pub fn position(&self, offset: u32) -> (u32, u32) {
        let offset = self.text.floor_char_boundary(offset as usize) as u32;
        let line = self.starts.partition_point(|&start| start <= offset);
        (line as u32, self.units_before(offset) - self.units_before(self.starts[line - 1]) + 1)
    }

    fn units_before(&self, offset: u32) -> u32 {
        let wide = self.surplus.partition_point(|&(end, _)| end <= offset);
        offset - self.surplus[..wide].last().map_or(0, |&(_, total)| total)
    }

    /// The text of a line without its ending, or nothing if there is no such line.
    pub fn line(&self, number: u32) -> Option<&str> {
        let start = *self.starts.get((number as usize).checked_sub(1)?)? as usize;
        let end = self.starts.get(number as usize).map_or(self.text.len(), |&next| next as usize);
        Some(self.text[start..end].trim_end_matches(['\n', '\r']))
    }
}

#[cfg(test)]
mod tests {
    use super::LineIndex;

    #[test]
    fn columns_count_utf16_units_after_any_line_ending() {
        let text = "a\r\né😀x\ry\u{2028}z\nw";
        let index = LineIndex::new(text.into());
        let position = |letter| index.position(text.find(letter).unwrap() as u32);
        assert_eq!(['a', 'x', 'z', 'w'].map(position), [(1, 1), (2, 4), (3, 3), (4, 1)]);
        assert_eq!([0, 2, 5].map(|number| index.line(number)), [None, Some("é😀x"), None]);
        assert_eq!(["", "a", "a\n", text].map(LineIndex::count_lines), [0, 1, 1, 4]);
    }
}
