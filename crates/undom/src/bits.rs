//! Sets as bits, and the meeting of 64-bit integers with floating point.

/// The words that hold a set over `size` rows. Even an empty domain gets one.
pub(crate) fn words(size: usize) -> usize {
    size.div_ceil(64).max(1)
}

pub(crate) fn insert(set: &mut [u64], member: usize) {
    set[member / 64] |= 1 << (member % 64);
}

pub(crate) fn contains(set: &[u64], member: usize) -> bool {
    set.get(member / 64).is_some_and(|word| word >> (member % 64) & 1 == 1)
}

#[inline]
pub(crate) fn members(set: &[u64]) -> impl Iterator<Item = i64> {
    let (mut next, mut waiting) = (0, 0u64);
    std::iter::from_fn(move || {
        while waiting == 0 {
            (waiting, next) = (*set.get(next)?, next + 1);
        }
        let member = (next as i64 - 1) * 64 + i64::from(waiting.trailing_zeros());
        waiting &= waiting - 1;
        Some(member)
    })
}

/// These bytes, and all under `below`, as a table. A `match` on them compiles to a jump, which is slower.
pub(crate) const fn among(wanted: &[u8], below: u8) -> [bool; 256] {
    let (mut table, mut i) = ([false; 256], 0);
    while i < wanted.len() + below as usize {
        table[if i < wanted.len() { wanted[i] as usize } else { i - wanted.len() }] = true;
        i += 1;
    }
    table
}

/// The greatest `f64` that is no more than `value`.
pub(crate) fn round_down(value: i64) -> f64 {
    let nearest = value as f64;
    if nearest as i128 > i128::from(value) { nearest.next_down() } else { nearest }
}
