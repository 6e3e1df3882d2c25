//! Which elements cover which, when a step costs its element's rate times the weight of a set.

use super::order::Order;
use crate::bits;

const MOST_PAIR_WORDS: usize = 1 << 18;
const ALL: u64 = u64::MAX;

/// The set of a step, in its parts.
#[derive(Clone)]
pub enum Part {
    /// A set for each element.
    Own(Vec<u64>),
    Fixed(Vec<u64>),
    /// The unions over the elements on either side.
    Before,
    After,
    Union(Box<Self>, Box<Self>),
    Inter(Box<Self>, Box<Self>),
    Diff(Box<Self>, Box<Self>),
}

/// For each element the set of its rivals; and for each pair, what must be in the union before them
/// for the rival to go first.
pub struct Rivalry {
    rivals: Vec<u64>,
    needed: Vec<u64>,
}

impl Rivalry {
    pub fn rivals(&self) -> Vec<u64> {
        self.rivals.clone()
    }

    pub fn needed(&self) -> Vec<u64> {
        self.needed.clone()
    }
}

/// Whose set is meant: an element's, or that of any other, whose own part holds all or nothing.
#[derive(Clone, Copy)]
enum Whose {
    Element(usize),
    Other(u64),
}

impl Part {
    pub fn own(sets: &[u64]) -> Part {
        Part::Own(sets.to_vec())
    }

    pub fn fixed(set: &[u64]) -> Part {
        Part::Fixed(set.to_vec())
    }

    pub fn side(before: bool) -> Part {
        if before { Part::Before } else { Part::After }
    }

    pub fn union(&self, other: &Part) -> Part {
        Part::Union(self.clone().into(), other.clone().into())
    }

    pub fn inter(&self, other: &Part) -> Part {
        Part::Inter(self.clone().into(), other.clone().into())
    }

    pub fn without(&self, other: &Part) -> Part {
        Part::Diff(self.clone().into(), other.clone().into())
    }

    fn word(&self, whose: Whose, (word, words): (usize, usize), before: u64, after: u64) -> u64 {
        let part = |part: &Self| part.word(whose, (word, words), before, after);
        match (self, whose) {
            (Part::Own(sets), Whose::Element(element)) => sets[element * words + word],
            (Part::Own(_), Whose::Other(own)) => own,
            (Part::Fixed(set), _) => set[word],
            (Part::Before, _) => before,
            (Part::After, _) => after,
            (Part::Union(a, b), _) => part(a) | part(b),
            (Part::Inter(a, b), _) => part(a) & part(b),
            (Part::Diff(a, b), _) => part(a) & !part(b),
        }
    }
}

/// Whether there are few enough elements, and members of the sets, to try all pairs.
pub fn is_small(size: usize, members: usize) -> bool {
    size.saturating_mul(size).saturating_mul(bits::words(members)) <= MOST_PAIR_WORDS
}

/// `brought` and `awaited` are what each element adds to the two unions. Where the pairs are too many
/// to try, no element has a rival. With `keeps_order`, no change of places may break a precedence.
pub fn rivalry(
    order: &Order,
    shape: &Part,
    brought: &[u64],
    awaited: &[u64],
    rates: &[f64],
    keeps_order: bool,
) -> Rivalry {
    let (size, words) = (order.size, brought.len() / order.size);
    if !is_small(size, 64 * words) {
        return Rivalry { rivals: vec![0; size * bits::words(size)], needed: Vec::new() };
    }
    // Those whose sets are larger to begin with go first. That settles ties.
    let bulk = |element| {
        (0..words).map(|word| shape.word(Whose::Element(element), (word, words), 0, 0).count_ones()).sum::<u32>()
    };
    let mut ranked = order.members.clone();
    ranked.sort_by_key(|&element| std::cmp::Reverse(bulk(element)));
    let (mut rivals, mut needed) = (vec![0; size * bits::words(size)], vec![0; size * size * words]);
    let may_overtake = order.may_overtake(keeps_order);
    for (rank, &s) in ranked.iter().enumerate().filter(|&(_, &s)| rates[s] > 0.0) {
        for &t in ranked[..rank].iter().filter(|&&t| may_overtake(t, s)) {
            // The members that break an inclusion: of the later change, and of the earlier one.
            let strays = |word: usize, before: u64| {
                let side = |sets: &[u64], elements: &[usize]| {
                    elements.iter().fold(0, |all, element| all | sets[element * words + word])
                };
                let cases = [0, ALL].into_iter().flat_map(|after| [0, ALL].map(|own| (after, Whose::Other(own))));
                cases.fold((0, 0), |(later, earlier), (after, other)| {
                    let of = |whose, done, waiting| {
                        shape.word(whose, (word, words), before | side(brought, done), after | side(awaited, waiting))
                    };
                    let (of_s, of_t, both) = (Whose::Element(s), Whose::Element(t), [s, t]);
                    let (s, t) = both.split_at(1);
                    let waits = of(other, &[], &both) & !of(other, s, t) | of(of_s, &[], t) & !of(of_t, s, &[]);
                    let leads = of(other, &both, &[]) & !of(other, s, t)
                        | (of(of_t, &[], s) | of(of_s, t, &[])) & !of(of_s, &[], t);
                    (later | waits, earlier | leads)
                })
            };
            if (0..words).all(|word| strays(word, 0).0 == 0 && strays(word, ALL) == (0, 0)) {
                bits::insert(&mut rivals[s * bits::words(size)..], t);
                (0..words).for_each(|word| needed[(s * size + t) * words + word] = strays(word, 0).1);
            }
        }
    }
    Rivalry { rivals, needed }
}
