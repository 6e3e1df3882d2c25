//! The one error type: a message, the place in a user's file that it is about, and hints.

use std::fmt;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

/// A range of bytes in a source. The default, which is empty, stands for no place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Span { start, end }
    }

    pub fn to(self, last: Span) -> Span {
        Span::new(self.start, last.end.max(self.start))
    }

    pub fn is_known(self) -> bool {
        self != Span::default()
    }

    pub fn or(self, other: Span) -> Span {
        if self.is_known() { self } else { other }
    }
}

/// A user's text, and the name to call it by.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub name: Arc<str>,
    pub text: Arc<String>,
    /// Whether the file was not Unicode, so that its code page had to be guessed.
    pub is_guessed: bool,
    /// A second file, whose spans lie beyond those of this one.
    next: Option<Arc<Source>>,
}

impl Source {
    pub fn new(name: &str, text: String) -> Self {
        Source { name: name.into(), text: Arc::new(text), is_guessed: false, next: None }
    }

    pub fn followed_by(&self, next: Source) -> Source {
        Source { next: Some(Arc::new(next)), ..self.clone() }
    }

    /// What the user should know of how its files were read.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        let guessed = std::iter::once(self).chain(self.next.as_deref()).filter(|file| file.is_guessed);
        guessed.map(|file| {
            format!("{} is not UTF-8, so its code page was guessed; names in it may be misread.", file.name)
        })
    }

    /// Where the spans of the second file begin. A span may stand just past the end of the first.
    pub fn next_start(&self) -> usize {
        self.text.len() + 1
    }

    /// The file that a span lies in, and its place there.
    pub fn locate(&self, span: Span) -> (&Source, Span) {
        match (&self.next, span.start.checked_sub(self.next_start())) {
            (Some(next), Some(start)) => (next, Span::new(start, span.end - self.next_start())),
            _ => (self, span),
        }
    }

    /// `file:line`.
    pub fn place(&self, span: Span) -> String {
        format!("{}:{}", self.locate(span).0.name, self.line(span))
    }

    pub fn line(&self, span: Span) -> usize {
        let (file, span) = self.locate(span);
        let ahead = &file.text.as_bytes()[..span.start.min(file.text.len())];
        1 + ahead.iter().filter(|&&byte| byte == b'\n').count()
    }

    /// The text under a span, on one line.
    pub fn quote(&self, span: Span) -> String {
        let (file, span) = self.locate(span);
        let text = file.text.get(span.start..span.end).unwrap_or_default();
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

/// What is wrong with a spec, its data or a solution. Its `Display` shows the source line.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    message: String,
    span: Span,
    excerpt: Option<Excerpt>,
    hints: Vec<String>,
    stopped: bool,
    refused: bool,
}

#[derive(Clone, Debug)]
struct Excerpt {
    file: Arc<str>,
    line: usize,
    column: usize,
    text: String,
    marked: std::ops::Range<usize>,
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// How much of a long line is shown on each side of the place. Data files are often one line.
const CONTEXT: usize = 100;

/// Phrases in one sentence. Of a long list only the first few are given, and the rest are counted.
pub(crate) fn abridged(phrases: &[String], between: &str) -> String {
    const MOST: usize = 8;
    const FEW: usize = 4;
    match phrases.len() {
        ..=MOST => phrases.join(between),
        all => format!("{}{between}({} more like these)", phrases[..FEW].join(between), all - FEW),
    }
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Error::at(Span::default(), message)
    }

    pub(crate) fn at(span: Span, message: impl Into<String>) -> Self {
        Error(Box::new(Details {
            message: message.into(),
            span,
            excerpt: None,
            hints: Vec::new(),
            stopped: false,
            refused: false,
        }))
    }

    /// Not a fault in the input: the stop condition fired.
    pub(crate) fn stopped() -> Self {
        let mut error = Error::new("the run was stopped");
        error.0.stopped = true;
        error
    }

    pub(crate) fn refusal(span: Span, message: String) -> Self {
        let mut error = Error::at(span, message);
        error.0.refused = true;
        error
    }

    /// Whether the input is well formed, but makes a claim that is false or could not be proved.
    pub fn is_refused_claim(&self) -> bool {
        self.0.refused
    }

    pub(crate) fn is_stopped(&self) -> bool {
        self.0.stopped
    }

    pub(crate) fn hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hints.push(hint.into());
        self
    }

    /// Hints at the known name that is closest to a mistyped one.
    pub(crate) fn suggest<'a>(self, typed: &str, known: impl Iterator<Item = &'a str>) -> Self {
        let distance = |name: &str| strsim::osa_distance(&typed.to_lowercase(), &name.to_lowercase());
        let close = known.map(|name| (distance(name), name)).filter(|(d, _)| d * 3 <= typed.len());
        match close.min() {
            Some((_, name)) => self.hint(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    /// Says which source the span is in, unless that is known already.
    pub(crate) fn in_source(mut self, source: &Source) -> Self {
        let (source, span) = source.locate(self.0.span);
        let text = source.text.as_str();
        if self.0.excerpt.is_some() || !span.is_known() {
            return self;
        }
        let start = text.floor_char_boundary(span.start);
        let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = text[start..].find(['\r', '\n']).map_or(text.len(), |at| start + at);
        let end = text.floor_char_boundary(span.end.min(start + 2 * CONTEXT)).clamp(start, line_end);
        let from = text.floor_char_boundary(start.saturating_sub(CONTEXT)).max(line_start);
        let to = text.floor_char_boundary(end + CONTEXT).min(line_end);
        self.0.excerpt = Some(Excerpt {
            file: source.name.clone(),
            line: source.line(span),
            column: text[line_start..start].chars().count() + 1,
            text: text[from..to].to_owned(),
            marked: start - from..end - from,
        });
        self
    }

    /// The same for a file that is not kept in memory. The span counts from the start of `text`.
    pub(crate) fn in_line(self, file: &str, line: usize, text: &str) -> Self {
        if self.0.excerpt.is_some() {
            return self;
        }
        let mut error = self.in_source(&Source::new(file, text.to_owned()));
        error.0.excerpt.iter_mut().for_each(|excerpt| excerpt.line += line.saturating_sub(1));
        error
    }

    /// The cause, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The file, line and column (both from 1), where the error has a place.
    pub fn place(&self) -> Option<(&str, usize, usize)> {
        self.0.excerpt.as_ref().map(|excerpt| (&*excerpt.file, excerpt.line, excerpt.column))
    }

    /// What to do about it.
    pub fn hints(&self) -> &[String] {
        &self.0.hints
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let title = Level::ERROR.primary_title(self.message());
        let mut group = annotate_snippets::Group::with_title(title);
        let mut places = None;
        if let Some(Excerpt { file, line, column, text, marked }) = &self.0.excerpt {
            let mark = AnnotationKind::Primary.span(marked.clone());
            group = group.element(Snippet::source(text.as_str()).path(&**file).line_start(*line).annotation(mark));
            let shown = text[..marked.start].chars().count() + 1;
            places = Some([shown, *column].map(|column| format!("{file}:{line}:{column}\n")));
        }
        let group = group.elements(self.hints().iter().map(|hint| Level::HELP.message(hint)));
        let text = Renderer::plain().render(&[group]);
        // The excerpt of a long line begins in its middle, and the renderer counts from there.
        f.write_str(&places.map_or(text.clone(), |[shown, actual]| text.replacen(&shown, &actual, 1)))
    }
}

impl std::error::Error for Error {}
