//! Clock times where the spec has a number: `7:30`, `07:30:00` and `7:30 AM` are 27000 seconds.

use super::Cell;
use crate::data::Data;
use crate::term::{Table, Type};
use crate::value::Value;

const MINUTE: u32 = 60;
const HOUR: u32 = 60 * MINUTE;
/// Timetables count on past midnight, as in `25:05:00`, and so do durations.
const HOUR_DIGITS: usize = 4;

fn digits(text: &str, count: std::ops::RangeInclusive<usize>) -> Option<u32> {
    let is_plain = count.contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit());
    text.parse().ok().filter(|_| is_plain)
}

/// The time without its `AM` or `PM`, and the hour at which that half of the day begins.
fn half_of_day(text: &str) -> (&str, Option<u32>) {
    match text.split_at_checked(text.len().saturating_sub(2)) {
        Some((time, half)) if half.eq_ignore_ascii_case("am") => (time.trim_end(), Some(0)),
        Some((time, half)) if half.eq_ignore_ascii_case("pm") => (time.trim_end(), Some(12)),
        _ => (text, None),
    }
}

/// The seconds after midnight.
fn seconds(text: &str) -> Option<f64> {
    let (time, half) = half_of_day(text);
    let (hours, rest) = time.split_once(':')?;
    let (minutes, seconds) = rest.split_once(':').unwrap_or((rest, "00"));
    let (seconds, fraction) = seconds.split_once('.').unwrap_or((seconds, "0"));
    let hours = match (digits(hours, 1..=HOUR_DIGITS)?, half) {
        (hours, None) => hours,
        (hours @ 1..=12, Some(start)) => start + hours % 12,
        _ => return None,
    };
    let sixtieths = |text| digits(text, 2..=2).filter(|&count| count < 60);
    let whole = hours * HOUR + sixtieths(minutes)? * MINUTE + sixtieths(seconds)?;
    digits(fraction, 1..=9)?;
    // Parsed as one number, so that it is rounded once.
    format!("{whole}.{fraction}").parse().ok()
}

/// Whether a text is a clock time.
pub(super) fn is_time(text: &str) -> bool {
    seconds(text).is_some()
}

/// The cell as a value of a numeric table, if it is a clock time. The unit is ours, so a note gives it.
#[cold]
pub(super) fn read(data: &mut Data, table: &Table, cell: Cell) -> Option<Value> {
    let value = match seconds(cell.unquoted().text)? {
        seconds if table.ty == Type::Real => Value::Real(seconds),
        seconds if seconds.fract() == 0.0 => Value::Int(seconds as i64),
        _ => return None,
    };
    let note = format!("the clock times of `{}` were read as seconds, so that 7:30 is 27000", table.name);
    if !data.notes.contains(&note) {
        data.notes.push(note);
    }
    Some(value)
}
