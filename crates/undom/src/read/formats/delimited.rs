//! Text with a row to a line: CSV with any delimiter, and telling it from columns between spaces.

use std::io::{self, Read};

use super::grid::{Grid, Medium, Record, Records};
use super::words::{self, Words};
use crate::diagnostic::{Error, Result};
use crate::limits::MAX_LINE;
use crate::read::Cell;
use crate::read::decode::Decoded;
use crate::read::numbers::is_number;
use crate::read::stream::{Flow, Stream};

/// In order of preference, since the later ones are likelier to be a part of a field.
const DELIMITERS: [u8; 4] = *b"\t;|,";
/// A last line that no text has. The csv crate ends an open quote at the end of the file without a
/// word, and this line is then a part of the field.
const END: &str = "\0";

fn reader<R: Read>(delimiter: u8, text: R) -> csv::Reader<R> {
    csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text)
}

/// How many rows have the most common width, among those with several fields.
fn agreement(widths: impl Iterator<Item = usize>) -> usize {
    let mut widths: Vec<_> = widths.filter(|&width| width > 1).collect();
    widths.sort_unstable();
    widths.chunk_by(usize::eq).map(<[_]>::len).max().unwrap_or(0)
}

/// The delimiter that cuts the first lines most evenly, or None for spaces.
fn delimiter(head: &str, may_be_words: bool) -> Option<u8> {
    if let Some(&[stated]) =
        head.lines().next().and_then(|line| line.trim_matches('"').strip_prefix("sep=")).map(str::as_bytes)
    {
        return Some(stated);
    }
    let is_data =
        |line: &&str| !matches!(line.trim().as_bytes(), [] | [b'#' | b'%'] | [b'#' | b'%', b' ' | b'#' | b'%', ..]);
    let lines: Vec<_> = head.lines().filter(is_data).take(200).collect();
    let text = lines.join("\n");
    let score = |delimiter| agreement(reader(delimiter, text.as_bytes()).byte_records().flatten().map(|row| row.len()));
    let scores = DELIMITERS.map(|delimiter| (delimiter, score(delimiter)));
    let (best, most) = scores.into_iter().rev().max_by_key(|&(_, score)| score).unwrap_or((b',', 0));
    let mut spaced = agreement(lines.iter().map(|line| words::split(Cell::plain(line, 0)).count()));
    if most == 0 {
        spaced = spaced.max(agreement(lines.iter().map(|line| words::aligned(Cell::plain(line, 0)).len())));
    }
    // Names have spaces in them too, so it takes numbers, or a file that does not call itself CSV.
    let numbers = lines.last().is_some_and(|line| line.split_ascii_whitespace().any(is_number));
    // Lines of counts above the rows have no say. But `1 200` among other numbers may be one number.
    let is_one_column = lines.iter().all(|line| is_number(line.trim()));
    let counts = lines.iter().take_while(|line| !is_one_column && line.trim().parse::<u64>().is_ok()).count();
    let rows = lines.len() - counts;
    let is_numeric =
        !is_one_column && most == 0 && lines.iter().all(|line| line.split_ascii_whitespace().all(is_number));
    match (may_be_words && (2 * spaced > rows || is_numeric) || numbers && spaced == rows, spaced > most) {
        (true, true) => None,
        _ => Some(if most > 0 { best } else { b',' }),
    }
}

/// `may_be_words` says that the file does not call itself CSV.
pub(super) fn open<'a>(stream: &Stream<'a>, may_be_words: bool) -> Result<Grid<'a>> {
    let head = stream.head()?;
    let (medium, records): (_, Box<dyn Records>) = match delimiter(&head, may_be_words) {
        Some(delimiter) => (Medium::Delimited(delimiter.into()), Box::new(Csv { stream: stream.clone(), delimiter })),
        None => (Medium::Spaced, Box::new(Words::new(stream, &head))),
    };
    Grid::new(stream.name.to_string(), medium, records, stream.reading)
}

struct Csv<'a> {
    stream: Stream<'a>,
    delimiter: u8,
}

/// Decoded text for the csv crate, with [`END`] as its last line.
struct Feed<'s> {
    stream: &'s Stream<'s>,
    decoded: Option<Decoded<'s>>,
    piece: String,
    at: usize,
    /// The bytes fed since a row last ended, and the line of that row.
    pending: (usize, usize),
    /// The last bytes that were fed, since the csv crate does not tell which fields had quotes.
    recent: Vec<u8>,
    /// Where those bytes begin in the whole text, and where the row that is being read does.
    recent_start: u64,
    row_start: u64,
}

impl Feed<'_> {
    /// Whether the row that was just read opens with a quote, after any empty fields.
    fn opens_with_quote(&self, delimiter: u8) -> bool {
        let row = self.recent.iter().skip((self.row_start - self.recent_start) as usize);
        row.copied().find(|&byte| byte != delimiter && !byte.is_ascii_whitespace()) == Some(b'"')
    }
}

impl Read for Feed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoded) = self.decoded.as_mut().filter(|_| self.at == self.piece.len()) {
            self.piece.clear();
            self.at = 0;
            if !decoded.more(&mut self.piece).map_err(io::Error::other)? {
                self.piece.extend(["\n", END, "\n"]);
                self.decoded = None;
            }
        }
        let count = (&self.piece.as_bytes()[self.at..]).read(buffer)?;
        self.at += count;
        self.recent.drain(..(self.row_start - self.recent_start) as usize);
        self.recent_start = self.row_start;
        self.recent.extend_from_slice(&buffer[..count]);
        self.pending.0 += count;
        match self.pending {
            (..=MAX_LINE, _) => Ok(count),
            (_, line) => Err(io::Error::other(self.stream.too_long(line + 1).hint("a quote may be left open"))),
        }
    }
}

impl Records for Csv<'_> {
    fn each(&self, visit: &mut dyn FnMut(&Record) -> Flow) -> Result<()> {
        let Csv { stream, delimiter } = self;
        let (decoded, piece, recent) = (Some(Decoded::new(stream)?), String::new(), Vec::new());
        let feed = Feed { stream, decoded, piece, at: 0, pending: (0, 0), recent, recent_start: 0, row_start: 0 };
        let (mut reader, mut record) = (reader(*delimiter, feed), Record::default());
        let unreadable = |error: csv::Error| match error.into_kind() {
            csv::ErrorKind::Io(cause) => stream.unreadable(cause),
            kind => Error::new(format!("cannot read {}: {kind:?}", stream.name)),
        };
        while reader.read_record(&mut record.fields).map_err(unreadable)? {
            // The crate's own position of a row counts the empty lines above it as a part of it.
            let (text, next) = (record.fields.as_slice(), reader.position().line() as usize);
            let open = text.ends_with("\0\n");
            record.line = next - usize::from(!open) - text.bytes().filter(|&byte| byte == b'\n').count();
            let (end, feed) = (reader.position().byte(), reader.get_mut());
            record.literal =
                matches!(text.trim_ascii_start().as_bytes(), [b'#' | b'%', ..]) && feed.opens_with_quote(*delimiter);
            (feed.pending, feed.row_start) = ((0, record.line), end);
            if open {
                let line = record.line;
                return Err(Error::new(format!("{}, line {line}: a quote opens here and never closes", stream.name)));
            }
            let skipped = text == END || record.line == 1 && text.starts_with("sep=");
            if text.as_bytes().contains(&b'"') {
                // Inside `="..."`, quotes are doubled once more.
                let single = |field: &str| match field.strip_prefix("=\"").and_then(|field| field.strip_suffix('"')) {
                    Some(name) => format!("=\"{}\"", name.replace("\"\"", "\"")),
                    None => field.to_owned(),
                };
                record.fields = record.fields.iter().map(single).collect();
            }
            if !skipped && visit(&record)?.is_break() {
                break;
            }
        }
        Ok(())
    }
}
