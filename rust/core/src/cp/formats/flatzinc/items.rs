//! Cuts a stream of text into items, each ended by a semicolon.

#[derive(Clone, Copy, Default, PartialEq)]
enum Within {
    #[default]
    Code,
    Comment,
    Text,
    Escape,
}

/// Splits blocks of text into items.
#[derive(Default)]
pub struct Items {
    /// The beginning of an item whose end has not come yet.
    pub pending: Vec<u8>,
    within: Within,
    /// The lines that ended before that item began.
    pub lines: u64,
}

/// A line ends with LF, CR or both.
pub fn line_ends(text: &[u8]) -> u64 {
    let count = |end| text.iter().map(|&byte| u64::from(byte == end)).sum::<u64>();
    let returns = count(b'\r');
    let pairs = if returns == 0 { 0 } else { text.windows(2).filter(|two| two == b"\r\n").count() };
    count(b'\n') + returns - pairs as u64
}

impl Items {
    /// Gives each item without its semicolon, and the lines that ended before it.
    pub fn feed<E>(
        &mut self,
        block: &[u8],
        mut each: impl FnMut(&[u8], u64) -> Result<(), E>,
    ) -> Result<(), E> {
        let (mut start, mut next) = (0, 0);
        while let Some(skipped) = self.skip(&block[next..]) {
            next += skipped + 1;
            self.within = match (self.within, block[next - 1]) {
                (Within::Code, b'%') => Within::Comment,
                (Within::Code, b'"') | (Within::Escape, _) => Within::Text,
                (Within::Text, b'\\') => Within::Escape,
                (Within::Code, _) => {
                    let mut item = &block[start..next - 1];
                    if !self.pending.is_empty() {
                        self.pending.extend_from_slice(item);
                        item = &self.pending;
                    }
                    each(item, self.lines)?;
                    self.lines += line_ends(item);
                    self.pending.clear();
                    start = next;
                    Within::Code
                }
                _ => Within::Code,
            };
        }
        self.pending.extend_from_slice(&block[start..]);
        Ok(())
    }

    /// The bytes before the next that matters.
    fn skip(&self, text: &[u8]) -> Option<usize> {
        match self.within {
            Within::Code => memchr::memchr3(b';', b'%', b'"', text),
            Within::Comment => memchr::memchr2(b'\n', b'\r', text),
            Within::Text => memchr::memchr2(b'"', b'\\', text),
            Within::Escape => (!text.is_empty()).then_some(0),
        }
    }
}
