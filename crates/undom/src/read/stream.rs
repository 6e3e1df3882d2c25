//! A file that is read a piece at a time, so that its size does not count against memory.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::ops::ControlFlow;
use std::path::Path;
use std::rc::Rc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use flate2::read::MultiGzDecoder;

use super::Cell;
use super::decode::Decoded;
use super::reading::{Dialect, Reading};
use crate::diagnostic::{Error, Result, Source};
use crate::limits::{MAX_LINE, MAX_TEXT};

/// Whether to go on to the next line or row.
pub(super) type Flow = Result<ControlFlow<()>>;

/// Clones share one position in the file, so passes over it must not overlap.
#[derive(Clone)]
pub(super) struct Stream<'a> {
    pub name: Rc<str>,
    pub reading: &'a Reading<'a>,
    file: Rc<File>,
}

fn unreadable(name: &str, cause: io::Error) -> Error {
    cause.downcast::<Error>().unwrap_or_else(|cause| Error::new(format!("cannot read {name}: {cause}")))
}

/// Copies a pipe to a nameless file, since some data takes two passes. A thread does the copying,
/// so that a pipe that stalls does not hold up the stop condition.
fn spool(path: &Path, reading: &Reading) -> io::Result<File> {
    let (path, (sender, receiver)) = (path.to_owned(), mpsc::channel());
    let copy = move || {
        let mut pipe: Box<dyn Read> = if path == *"-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
        let mut file = tempfile::tempfile()?;
        io::copy(&mut pipe, &mut file).map(|_| file)
    };
    std::thread::spawn(move || sender.send(copy()));
    loop {
        match receiver.recv_timeout(Duration::from_millis(20)) {
            Err(RecvTimeoutError::Timeout) => reading.poll().map_err(io::Error::other)?,
            copied => return copied.map_err(io::Error::other)?,
        }
    }
}

impl<'a> Stream<'a> {
    /// The path `-` is standard input.
    pub fn open(path: &Path, reading: &'a Reading<'a>) -> Result<Self> {
        let stdin = path == "-";
        let name: Rc<str> = if stdin { "standard input".into() } else { path.display().to_string().into() };
        let file = if path.is_file() && !stdin { File::open(path) } else { spool(path, reading) };
        Ok(Stream { file: Rc::new(file.map_err(|cause| unreadable(&name, cause))?), name, reading })
    }

    pub fn unreadable(&self, cause: io::Error) -> Error {
        unreadable(&self.name, cause)
    }

    /// The bytes from the start, unpacked if they are gzipped.
    pub fn bytes(&self) -> io::Result<Box<dyn Read + '_>> {
        let (mut file, mut magic) = (&*self.file, Vec::new());
        file.rewind()?;
        file.take(2).read_to_end(&mut magic)?;
        file.rewind()?;
        Ok(if magic == [0x1F, 0x8B] { Box::new(MultiGzDecoder::new(file)) } else { Box::new(file) })
    }

    pub fn first_bytes(&self, most: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let read = self.bytes().and_then(|all| all.take(most as u64).read_to_end(&mut bytes));
        read.map(|_| bytes).map_err(|cause| self.unreadable(cause))
    }

    /// The first lines: enough to tell the format by.
    pub fn head(&self) -> Result<String> {
        let (mut decoded, mut text) = (Decoded::new(self)?, String::new());
        if decoded.more(&mut text)? {
            text.truncate(text.rfind('\n').unwrap_or(text.len()));
        }
        Ok(text)
    }

    pub fn too_large(&self) -> Error {
        Error::new(format!("{} is larger than {} MB, the limit for its format", self.name, MAX_TEXT >> 20))
            .hint("CSV and DIMACS files may have any size")
    }

    /// All of the text.
    pub fn source(&self) -> Result<Source> {
        let (mut decoded, mut text) = (Decoded::new(self)?, String::new());
        while decoded.more(&mut text)? {
            if text.len() > MAX_TEXT {
                return Err(self.too_large());
            }
        }
        Ok(Source::new(&self.name, text))
    }

    /// Visits each line with its number, and gives the visitor's error its place.
    pub fn lines(&self, visit: impl FnMut(Cell, usize) -> Flow) -> Result<()> {
        self.lines_but(|_| (0, 0), visit)
    }

    /// The same, but for the whole lines that `skim` takes from the start of the text to come. It gives their bytes and their number.
    pub fn lines_but(
        &self,
        mut skim: impl FnMut(&[u8]) -> (usize, usize),
        mut visit: impl FnMut(Cell, usize) -> Flow,
    ) -> Result<()> {
        let (mut decoded, mut text, mut number) = (Decoded::new(self)?, String::new(), 0);
        loop {
            let (held, mut start) = (text.len(), 0);
            if held > MAX_LINE {
                return Err(self.too_long(number + 1));
            }
            let more = decoded.more(&mut text)?;
            if !more {
                text.push('\n');
            }
            loop {
                let (bytes, lines) = skim(&text.as_bytes()[start..]);
                (start, number) = (start + bytes, number + lines);
                let searched = start.max(held);
                let Some(end) = memchr::memchr(b'\n', &text.as_bytes()[searched..]) else { break };
                let line = &text[start..searched + end];
                (start, number) = (searched + end + 1, number + 1);
                if visit(Cell::plain(line, 0), number).map_err(|e| e.in_line(&self.name, number, line))?.is_break() {
                    return Ok(());
                }
            }
            if !more {
                return Ok(());
            }
            text.drain(..start);
        }
    }

    pub fn too_long(&self, line: usize) -> Error {
        Error::new(format!("{}, line {line}: a line may have {} MB at most", self.name, MAX_LINE >> 20))
    }
}

impl Source {
    /// Reads a text file in any encoding, with any line ends.
    pub fn read(path: &Path) -> Result<Source> {
        let reading = Reading::new(Dialect::default(), &|| false);
        let mut source = Stream::open(path, &reading)?.source()?;
        source.is_guessed = !reading.notes().is_empty();
        Ok(source)
    }
}
