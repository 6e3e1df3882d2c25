//! NetworkX's edge lists: two nodes and a Python dict on each line, as in `a b {'length': 3}`.

use std::ops::ControlFlow::Continue;

use crate::diagnostic::Result;
use crate::read::Cell;
use crate::read::headings::{Picks, Request};
use crate::read::origin::{Kind, Origin, Sink};
use crate::read::stream::Stream;

const FORM: &str = "`FROM TO {'NAME': VALUE, ...}`";

pub(super) struct EdgeList<'a>(pub Stream<'a>);

fn is_edge(line: &str) -> bool {
    !line.is_empty() && !line.starts_with('#')
}

/// Whether a file's first lines each end in a dict. A set such as `{1, 2}` is none.
pub(super) fn opens(head: &str) -> bool {
    let has_dict = |line: &str| line.ends_with("{}") || line.contains("{'") && line.contains("': ");
    let mut lines = head.lines().map(str::trim).filter(|line| is_edge(line)).peekable();
    lines.peek().is_some() && lines.take(2).all(has_dict)
}

/// The parts between separators that stand in no brackets and, if `has_quotes`, in no quotes.
fn split(whole: Cell<'_>, is_separator: impl Fn(char) -> bool, has_quotes: bool) -> Vec<Cell<'_>> {
    let (mut depth, mut quote, mut escaped) = (0usize, None, false);
    let parts = whole.text.split(|c: char| {
        match (quote, c) {
            (Some(_), _) if std::mem::take(&mut escaped) => {}
            (Some(_), '\\') => escaped = true,
            (Some(open), _) => quote = Some(open).filter(|&open| open != c),
            (None, '\'' | '"') if has_quotes => quote = Some(c),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth = depth.saturating_sub(1),
            (None, _) => return depth == 0 && is_separator(c),
        }
        false
    });
    parts.map(str::trim).filter(|part| !part.is_empty()).map(|part| whole.part(part, false)).collect()
}

/// A value without what Python's `repr` puts around it: `'a'` is `a`, and `np.float64(2.5)` is `2.5`.
fn bare(value: Cell<'_>) -> Cell<'_> {
    let called = value.text.strip_prefix("np.").and_then(|call| call.split_once('(')?.1.strip_suffix(')'));
    let text = called.unwrap_or(value.text);
    let quoted = ['\'', '"'].into_iter().find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote));
    value.part(quoted.unwrap_or(text), false)
}

/// The names and the values of a line: the two ends, and then the entries of the dict.
fn entries(line: Cell<'_>) -> Result<(Vec<&str>, Vec<Cell<'_>>)> {
    let parts = line.text.strip_suffix('}').and_then(|text| text.split_once('{'));
    let (ends, dict) = parts.ok_or_else(|| line.unexpected(FORM))?;
    // `write_edgelist` takes any delimiter, and puts it before the dict too.
    let delimiter = ends.trim_end_matches(' ').chars().next_back().filter(|c| ",;|\t".contains(*c));
    let is_separator = |c: char| delimiter.map_or(c.is_whitespace(), |delimiter| c == delimiter);
    let (mut names, mut values) = (vec!["from", "to"], split(line.part(ends, false), is_separator, false));
    if values.len() != names.len() {
        return Err(line.unexpected(FORM).hint("for names with spaces in them, write the list with `delimiter=\",\"`"));
    }
    for entry in split(line.part(dict, false), |c| c == ',', true) {
        let [name, value] = split(entry, |c| c == ':', true)[..] else {
            return Err(entry.unexpected("`'NAME': VALUE`"));
        };
        names.push(bare(name).text);
        values.push(bare(value));
    }
    Ok((names, values))
}

impl Origin for EdgeList<'_> {
    fn name(&self) -> String {
        self.0.name.to_string()
    }

    fn suits(&self, kind: Kind) -> bool {
        matches!(kind, Kind::Graph)
    }

    fn rows(&self, request: &Request, sink: &mut dyn Sink) -> Result<()> {
        let (mut header, mut picks): (Vec<String>, Picks) = Default::default();
        let Stream { name, reading, .. } = &self.0;
        let mut told_of_comment = false;
        self.0.lines(|line, number| {
            let line = line.part(line.text.trim(), false);
            if !is_edge(line.text) {
                if entries(line).is_ok() && !std::mem::replace(&mut told_of_comment, true) {
                    reading
                        .note(format!("line {number} of {name} begins with `#`, and like any such line was left out"));
                }
                return Ok(Continue(()));
            }
            let (names, values) = entries(line)?;
            if names != header {
                picks = request.pick_attributes(&names, line.span())?;
                header = names.into_iter().map(str::to_owned).collect();
            }
            let cells: Vec<_> = picks.iter().map(|at| at.map(|at| values[at])).collect();
            sink.row(&cells, line.span()).map(Continue)
        })
    }
}
