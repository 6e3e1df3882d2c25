//! Numbers as people write them: `1 234,5`, `1,234.5`, `−3`.

/// What is known of a file's decimal mark. It matters only for `1.234` and `1,234`, which are the
/// one form that reads two ways.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    Point,
    Comma,
    /// `1.234` is a fraction, as in any program's output, but `1,234` is in doubt.
    LikelyPoint,
    Unknown,
}

pub(super) enum Spelling {
    /// As Rust parses it.
    Standard(String),
    Ambiguous,
    NoNumber,
}

const GROUP_MARKS: [char; 8] = ['.', ',', ' ', '\u{A0}', '\u{2009}', '\u{202F}', '\'', '’'];

fn digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether the one mark in this number could as well stand between thousands.
pub(super) fn ambiguous(text: &str) -> bool {
    text.trim_start_matches(['-', '+', '−']).split_once(['.', ',']).is_some_and(|(ahead, behind)| {
        matches!((ahead.len(), behind.len()), (1..=3, 3)) && digits(ahead) && digits(behind) && !ahead.starts_with('0')
    })
}

pub(super) fn standard(text: &str, mark: Mark) -> Spelling {
    let signed = text.replace('−', "-");
    let unsigned = signed.strip_prefix(['-', '+']).unwrap_or(&signed);
    let (mantissa, exponent) = unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
    let decimal = mantissa.rfind(['.', ',']).filter(|&at| !mantissa[..at].contains(&mantissa[at..=at]));
    let decimal = match (ambiguous(text), mark, text.contains(',')) {
        (true, Mark::Unknown, _) | (true, Mark::LikelyPoint, true) => return Spelling::Ambiguous,
        (true, Mark::Point, true) | (true, Mark::Comma, false) => None,
        _ => decimal,
    };
    let (units, fraction) = decimal.map_or((mantissa, ""), |at| (&mantissa[..at], &mantissa[at + 1..]));
    let groups: Vec<_> = units.split(GROUP_MARKS).collect();
    let grouped = match groups[..] {
        // India puts two digits in every group but the last.
        [first, ref middle @ .., last] => {
            let sized = matches!((first.len(), last.len()), (1..=3, 3));
            sized && !first.starts_with('0') && middle.iter().all(|group| matches!(group.len(), 2 | 3))
        }
        _ => true,
    };
    let (sign, units) = (&signed[..signed.len() - unsigned.len()], groups.concat());
    let number = format!("{sign}{units}.{fraction}{exponent}");
    match grouped && digits(&units) && number.parse::<f64>().is_ok() {
        true => Spelling::Standard(number),
        false => Spelling::NoNumber,
    }
}

pub(super) fn is_number(text: &str) -> bool {
    !matches!(standard(text, Mark::Point), Spelling::NoNumber)
}

impl Mark {
    /// The mark that some numbers of a file agree on, or `self` if they show none.
    pub(super) fn shown_by<'a>(self, numbers: impl Iterator<Item = &'a str>) -> Mark {
        let telling = numbers.filter(|text| text.contains(['.', ',']) && !ambiguous(text) && is_number(text));
        let shown = telling.map(|text| {
            let last = if text.rfind('.') > text.rfind(',') { '.' } else { ',' };
            // A mark that repeats stands between thousands, so the other one is the decimal mark.
            if (last == '.') == (text.matches(last).count() == 1) { Mark::Point } else { Mark::Comma }
        });
        shown.reduce(|one, other| if one == other { one } else { Mark::Unknown }).unwrap_or(self)
    }
}
