//! The words in a manifest that let a search under other rules take the checkpoint over.

use super::encoding::Encoding;

/// What a saved search means, and what it rests on.
pub(super) struct Legend {
    /// The fingerprint of the spec's `find`, or of its state and moves.
    pub definition: u64,
    /// The fingerprint of the spec's guidance, if some of that was used unproved.
    pub assumed: Option<u64>,
    /// Whether the proof goes back to a file of format 1, which had no legend to compare.
    pub is_inherited: bool,
    pub encoding: Encoding,
}

impl Legend {
    /// As docs/parallel.md lists them.
    pub fn words(&self) -> Vec<u64> {
        let Encoding { radices, order } = &self.encoding;
        let mut words = vec![self.definition, self.assumed.is_some().into(), self.assumed.unwrap_or_default()];
        words.extend([self.is_inherited.into(), radices.len() as u64]);
        for radices in radices {
            words.push(radices.len() as u64);
            words.extend(radices);
        }
        words.extend(order.iter().map(|&row| row as u64));
        words
    }

    /// The inverse of [`Legend::words`]. `None` for format 1, which has no words.
    pub fn read(words: &[u64]) -> Option<Legend> {
        let (&[definition, has_assumed, assumed, is_inherited, moves], mut rest) = words.split_first_chunk()?;
        let mut radices = Vec::new();
        for _ in 0..moves {
            let count = *rest.split_off_first()?;
            radices.push(rest.split_off(..count as usize)?.to_vec());
        }
        Some(Legend {
            definition,
            assumed: (has_assumed == 1).then_some(assumed),
            is_inherited: is_inherited == 1,
            encoding: Encoding { radices, order: rest.iter().map(|&row| row as i32).collect() },
        })
    }
}
