//! The text of a file, which a reader pulls from its source in blocks.

use std::borrow::Cow;

use super::Complaint;

/// The most bytes in a name, in a number, and in a line of an MPS file.
pub const LONGEST_WORD: usize = 4096;
/// How far a reader can look ahead.
const WINDOW: usize = 2 * LONGEST_WORD;
/// The bytes of a preview: enough for some names, whose cache misses then overlap.
const PREVIEW: usize = 256;
/// The limit of a file that is held whole. No protocol buffer is larger.
const MOST_BYTES: usize = 1 << 31;
const STOPPED: &str = "the reading was stopped";
const LONGEST_QUOTE: usize = 40;
/// The steps of a reader between two looks at its limits.
const STEPS_PER_POLL: usize = 1 << 14;

/// Where a file's bytes come from, and who says when to give up.
pub trait Source {
    /// Appends the next block. It gives false at the end of the file, and when it has failed.
    fn read(&mut self, buffer: &mut Vec<u8>) -> bool;

    /// Whether a reader that holds about so many bytes may go on. After a failure it may not.
    fn allows(&mut self, bytes: usize) -> bool;
}

/// What a reader gives, or else where and why it has failed.
pub type Read<T> = Result<T, Complaint>;

/// All the bytes of a file whose reader will hold so many for each of them. A failure has no line.
pub fn whole(source: &mut dyn Source, bytes_per_byte: usize) -> Read<Vec<u8>> {
    let (mut bytes, fail) = (Vec::new(), |cause: &str| Complaint { line: 0, cause: cause.into() });
    while source.read(&mut bytes) {
        if bytes.len() > MOST_BYTES {
            return Err(fail("the file passes the limit of 2 GiB"));
        } else if !source.allows(bytes.len() * bytes_per_byte) {
            return Err(fail(STOPPED));
        }
    }
    Ok(bytes)
}

/// A position in a text. Once `skip_space` has found a word, all of it is in view.
pub struct Input<'a> {
    source: &'a mut dyn Source,
    buffer: Vec<u8>,
    position: usize,
    /// The position up to which `preview` has shown the text.
    previewed: usize,
    is_exhausted: bool,
    steps: usize,
    /// The line of the position. At the end of the text, that of its last word.
    pub line: u64,
    /// The spaces before the position, if nothing else is before it in its line.
    pub indent: Option<usize>,
}

impl<'a> Input<'a> {
    pub fn new(source: &'a mut dyn Source) -> Self {
        let (buffer, indent) = (Vec::new(), Some(0));
        let (position, previewed) = (0, 0);
        Self { source, buffer, position, previewed, is_exhausted: false, steps: 0, line: 1, indent }
    }

    /// The text in view, from the position on.
    #[inline]
    pub fn rest(&self) -> &[u8] {
        &self.buffer[self.position..]
    }

    /// A stretch of text that will be read soon and has not been shown yet, if one is due.
    #[inline]
    pub fn preview(&mut self) -> Option<&[u8]> {
        if self.previewed > self.position + PREVIEW {
            return None;
        }
        let start = self.previewed.max(self.position);
        let length =
            self.buffer.get(start + PREVIEW..)?.iter().take(PREVIEW).position(|&b| b <= b' ');
        self.previewed = start + PREVIEW + length.unwrap_or(0);
        Some(&self.buffer[start..self.previewed])
    }

    /// Passes so many bytes of one line.
    #[inline]
    pub fn advance(&mut self, length: usize) {
        self.position += length;
        self.indent = None;
    }

    #[inline]
    pub fn eat(&mut self, symbol: &str) -> bool {
        let is_there = self.rest().starts_with(symbol.as_bytes());
        if is_there {
            self.advance(symbol.len());
        }
        is_there
    }

    /// Goes to the next word, and gives its first byte. A line ends with LF, CR or both.
    #[inline]
    pub fn skip_space(&mut self) -> Option<u8> {
        let (first_line, mut previous) = (self.line, b' ');
        loop {
            self.fill();
            let Some(&byte) = self.buffer.get(self.position) else {
                self.line = first_line;
                return None;
            };
            if !is_space(byte) {
                return Some(byte);
            }
            if byte == b'\n' || byte == b'\r' {
                self.line += u64::from(byte == b'\r' || previous != b'\r');
                self.indent = Some(0);
            } else if let Some(indent) = &mut self.indent {
                *indent += 1;
            }
            (self.position, previous) = (self.position + 1, byte);
        }
    }

    /// The same, and past the comments that this byte begins.
    #[inline]
    pub fn skip_comments(&mut self, mark: u8) -> Option<u8> {
        while self.skip_space()? == mark {
            self.skip_line();
        }
        self.rest().first().copied()
    }

    /// Goes to the end of the line, however long that is.
    pub fn skip_line(&mut self) {
        while !self.rest().is_empty() {
            if let Some(length) = memchr::memchr2(b'\n', b'\r', self.rest()) {
                return self.advance(length);
            }
            self.advance(self.rest().len());
            self.fill();
        }
    }

    /// The bytes from the position on that all belong.
    #[inline]
    pub fn word(&self, mut belongs: impl FnMut(u8) -> bool) -> Read<&[u8]> {
        let rest = self.rest();
        let length = rest.iter().position(|&byte| !belongs(byte)).unwrap_or(rest.len());
        if length > LONGEST_WORD {
            return self.fail(format!("a word passes the limit of {LONGEST_WORD} characters"));
        }
        Ok(&rest[..length])
    }

    /// Counts so many steps of work, and now and then asks the source whether to go on.
    #[inline]
    pub fn work(&mut self, steps: usize, bytes: impl FnOnce() -> usize) -> Read<()> {
        self.steps += steps;
        if self.steps < STEPS_PER_POLL {
            return Ok(());
        }
        self.steps = 0;
        if self.source.allows(bytes()) { Ok(()) } else { self.fail(STOPPED) }
    }

    pub fn fail<T>(&self, cause: impl Into<String>) -> Read<T> {
        Err(Complaint { line: self.line, cause: cause.into() })
    }

    #[cold]
    pub fn unexpected<T>(&self, wanted: &str) -> Read<T> {
        match self.rest().split(|&byte| is_space(byte)).next() {
            None | Some([]) => self.fail(format!("the file ends where it needs {wanted}")),
            Some(word) => self.fail(format!("expected {wanted}, not {}", quoted(word))),
        }
    }

    #[inline]
    fn fill(&mut self) {
        if self.buffer.len() - self.position < WINDOW && !self.is_exhausted {
            self.refill();
        }
    }

    #[cold]
    fn refill(&mut self) {
        self.previewed = 0;
        self.buffer.drain(..std::mem::take(&mut self.position));
        while self.buffer.len() < WINDOW && !self.is_exhausted {
            self.is_exhausted = !self.source.read(&mut self.buffer);
        }
        // Text from a web page has no-break spaces, which must not become parts of names.
        let mut start = 0;
        while let Some(found) = memchr::memmem::find(&self.buffer[start..], "\u{A0}".as_bytes()) {
            start += found;
            self.buffer[start..start + 2].fill(b' ');
        }
    }
}

/// Old editors end a file with the byte 0x1A.
#[inline]
pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r' | 0x1A)
}

/// A name as text. One that is not UTF-8 is taken as Latin-1, so that such names stay distinct.
#[inline]
pub fn text_of(name: &[u8]) -> Cow<'_, str> {
    let latin = |_| name.iter().copied().map(char::from).collect::<String>().into();
    std::str::from_utf8(name).map_or_else(latin, Cow::Borrowed)
}

/// The beginning of a word, for a message.
pub fn quoted(word: &[u8]) -> String {
    format!("'{}'", text_of(word).chars().take(LONGEST_QUOTE).collect::<String>())
}
