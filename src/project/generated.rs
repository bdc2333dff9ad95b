//! Tells from a file's text that a tool wrote it.

/// Very long lines of code with hardly a space. A long line of data, such as a table or a source map, is not that.
pub fn is_minified(text: &str) -> bool {
    const LONG: usize = 1000;
    let count = |line: &str, byte: u8| memchr::memchr_iter(byte, line.as_bytes()).count();
    let is_packed = |line: &&str| {
        line.len() > LONG
            && count(line, b'\r') <= 1
            && count(line, b' ') < line.len() / 16
            && count(line, b'{').min(count(line, b'(')) > line.len() / 400
    };
    let may_have_long_line = text.as_bytes().chunks_exact(LONG / 2).any(|part| memchr::memchr(b'\n', part).is_none());
    may_have_long_line && text.split('\n').filter(is_packed).map(str::len).sum::<usize>() > text.len() / 2
}

/// Whether it starts with webpack's own loader of modules.
pub fn is_bundle(text: &str) -> bool {
    text.lines().take(8).any(|line| line.starts_with("/******/") && line.contains("webpackBootstrap"))
}

/// Whether it ends by naming its source map.
pub fn is_compiled(text: &str) -> bool {
    text.trim_end().rsplit('\n').next().is_some_and(|line| line.starts_with("//# sourceMappingURL="))
}
