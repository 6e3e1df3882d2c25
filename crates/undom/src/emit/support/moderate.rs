//! Whole numbers of at most 2^60, of which seven can be added with no check for overflow.

use super::arithmetic::{Fault, Result, is_finite, mul};

const LIMIT: i64 = 1 << 60;
const IMMODERATE: Fault = Fault::Unmet("the whole numbers stay within 2^60");

#[inline(always)]
fn is_moderate(whole: i64) -> bool {
    (-LIMIT..=LIMIT).contains(&whole)
}

/// The number itself, unless it is finite and too large.
#[inline(always)]
pub fn moderate(whole: i64) -> Result<i64> {
    if is_moderate(whole) {
        return Ok(whole);
    }
    std::hint::cold_path();
    if is_finite(whole) { Err(IMMODERATE) } else { Ok(whole) }
}

pub fn all_moderate(table: &[i64]) -> Result<()> {
    if table.iter().fold(true, |all, &whole| all & is_moderate(whole)) { Ok(()) } else { Err(IMMODERATE) }
}

/// The product of finite numbers.
#[inline(always)]
pub fn times(a: i64, b: i64) -> Result<i64> {
    // One test settles the usual case.
    if (a | b) as u64 >> 30 == 0 {
        return Ok(a * b);
    }
    std::hint::cold_path();
    moderate(mul(a, b)?)
}

/// The sum of finite terms, none of which overflows when it is added to a moderate number.
#[inline(always)]
pub fn sum_up<I>(items: impl Iterator<Item = I>, mut term: impl FnMut(I) -> Result<i64>) -> Result<i64> {
    let mut total = 0;
    for item in items {
        total = moderate(total + term(item)?)?;
    }
    Ok(total)
}
