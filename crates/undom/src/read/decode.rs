//! Bytes to text: the one place that knows of encodings and line ends.

use std::io::Read;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::stream::Stream;
use crate::diagnostic::{Error, Result};

const PIECE: u64 = 1 << 16;

/// One pass over a file, as UTF-8 with `\n` between the lines.
pub(super) struct Decoded<'s> {
    stream: &'s Stream<'s>,
    bytes: Box<dyn Read + 's>,
    /// None while all has been ASCII, which leaves the encoding open.
    decoder: Option<Decoder>,
    raw: Vec<u8>,
    piece: String,
    started: bool,
    after_return: bool,
    lines: usize,
}

/// The encoding that the first bytes give away.
pub(super) fn marked(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        _ if let Some((encoding, _)) = Encoding::for_bom(start) => Some(encoding),
        [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

impl<'s> Decoded<'s> {
    pub fn new(stream: &'s Stream<'s>) -> Result<Self> {
        let bytes = stream.bytes().map_err(|cause| stream.unreadable(cause))?;
        let (raw, piece) = Default::default();
        Ok(Decoded { stream, bytes, decoder: None, raw, piece, started: false, after_return: false, lines: 0 })
    }

    /// Returns whether the file has ended.
    fn fill(&mut self) -> Result<bool> {
        let read = self.bytes.by_ref().take(PIECE).read_to_end(&mut self.raw);
        Ok((read.map_err(|cause| self.stream.unreadable(cause))? as u64) < PIECE)
    }

    /// The encoding of bytes that no mark announces.
    fn guess(&self, last: bool) -> &'static Encoding {
        let Stream { name, reading, .. } = self.stream;
        if str::from_utf8(&self.raw).map_or_else(|error| error.error_len().is_none() && !last, |_| true) {
            return UTF_8;
        }
        reading.dialect.encoding.unwrap_or_else(|| {
            // UTF-8 with a stray byte is damaged, and a code page would garble all the rest.
            let wide = self.raw.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii()).count();
            if wide > 2 * self.raw.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count() {
                return UTF_8;
            }

            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(&self.raw, last);
            let encoding = detector.guess(None, Utf8Detection::Deny);
            let guess = encoding.name();
            reading.note(format!("{name} is not UTF-8, and was read as {guess}; `--encoding` names another encoding"));
            encoding
        })
    }

    /// Appends the next piece to `text`, and returns whether there may be another.
    pub fn more(&mut self, text: &mut String) -> Result<bool> {
        self.stream.reading.poll()?;
        self.raw.clear();
        let mut last = self.fill()?;
        if !std::mem::replace(&mut self.started, true) {
            self.decoder = marked(&self.raw).map(Encoding::new_decoder_with_bom_removal);
        }
        if self.decoder.is_none() && !self.raw.is_ascii() {
            // The telling byte may be the last of its piece.
            last = last || self.fill()?;
            self.decoder = Some(self.guess(last).new_decoder_without_bom_handling());
        }
        let (result, encoding) = self.decode(last);
        if last {
            // DOS ends a file with Ctrl-Z.
            self.piece.truncate(self.piece.trim_end_matches('\u{1A}').len());
        }
        let start = text.len();
        self.append(text);
        let new = &text.as_bytes()[start..];
        let nul = memchr::memchr(0, new);
        self.lines += memchr::memchr_iter(b'\n', &new[..nul.unwrap_or(new.len())]).count();
        if nul.is_some() || result != DecoderResult::InputEmpty {
            let kind = if nul.is_some() { "text: it has a zero byte" } else { &format!("{encoding} text") };
            let error = Error::new(format!("{}, line {}: this is not {kind}", self.stream.name, self.lines + 1));
            return Err(error.hint("save the whole file as UTF-8"));
        }
        Ok(!last)
    }

    /// Turns the raw bytes into the piece, and says by which encoding.
    fn decode(&mut self, last: bool) -> (DecoderResult, &'static str) {
        let Some(decoder) = &mut self.decoder else {
            // ASCII needs no copy, so the two buffers trade places.
            let ascii = std::mem::replace(&mut self.raw, std::mem::take(&mut self.piece).into_bytes());
            self.piece = String::from_utf8(ascii).expect("with no decoder, all is ASCII");
            return (DecoderResult::InputEmpty, UTF_8.name());
        };
        self.piece.clear();
        self.piece.reserve(3 * self.raw.len() + 16);
        (decoder.decode_to_string_without_replacement(&self.raw, &mut self.piece, last).0, decoder.encoding().name())
    }

    fn append(&mut self, text: &mut String) {
        let mut rest = self.piece.as_str();
        loop {
            if std::mem::take(&mut self.after_return) {
                rest = rest.strip_prefix('\n').unwrap_or(rest);
            }
            let Some(at) = memchr::memchr(b'\r', rest.as_bytes()) else { break };
            text.push_str(&rest[..at]);
            text.push('\n');
            (rest, self.after_return) = (&rest[at + 1..], true);
        }
        text.push_str(rest);
        self.after_return = self.piece.ends_with('\r');
    }
}
