//! Data structure refinement of the state: where each variable's bits go in a space.
//!
//! Variables that must be equal form the key. Ordered sets and truth values share the set words,
//! and each ordered number is an amount. Whatever dominance ignores comes last.

use std::fmt::Write;

use undom_search::Layout;

use crate::bits;
use crate::data::Data;
use crate::derive::Derivation;
use crate::prover::{Direction, Sign};
use crate::rules::{Rule, Rules};
use crate::term::{Interval, Member, Op, Type, Var};

/// Values of more words than this live in memory, and loops go through them.
pub(crate) const FEW_WORDS: usize = 6;

/// How a value becomes bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Code {
    /// As it is, less this number.
    From(i64),
    /// As a word of the same order.
    Rank,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
    pub word: usize,
    pub shift: u32,
    pub bits: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub var: Var,
    /// One for each word of the value.
    pub pieces: Vec<Piece>,
    pub code: Code,
    /// Whether the bits are inverted, because more is better.
    pub inverted: bool,
    /// The key, the sets, the amounts, the extra words or the guide, counted from 0.
    pub region: usize,
}

/// Maps and sequences are arrays of entries, in which 0 is no entry. A sequence's first is its length.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entries {
    /// A power of two.
    pub bits: u32,
    /// What is taken off a value to make its entry.
    pub offset: i64,
    pub count: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Packing {
    pub layout: Layout,
    pub fields: Vec<Field>,
    /// The numbers that maps hold.
    mapped: Interval,
}

fn bits_for(range: Interval) -> Option<u32> {
    range.is_modest().then(|| u64::BITS - ((range.hi - range.lo).max(0.0) as u64).leading_zeros())
}

impl Packing {
    /// For a kernel whose functions read no space.
    pub fn none() -> Packing {
        Packing { layout: Layout::key(0), fields: Vec::new(), mapped: Interval::finite(Type::Int) }
    }

    pub fn entries(&self, ty: Type, data: &Data) -> Entries {
        let size = data.size(ty.dom().expect("a map or a sequence"));
        let (values, count) = match ty {
            Type::Map(_, Member::Row(to)) => (Interval::new(0.0, data.size(to) as f64), size),
            Type::Map(_, Member::Bool) => (Interval::new(0.0, 1.0), size),
            Type::Map(_, Member::Real) => (Interval::NOTHING, size),
            Type::Map(..) => (self.mapped, size),
            _ => (Interval::new(-(size as f64), size as f64), size + 1),
        };
        match bits_for(Interval { hi: values.hi + 1.0, ..values }).filter(|_| !values.is_hollow()) {
            Some(bits) => Entries { bits: bits.next_power_of_two(), offset: values.lo as i64 - 1, count },
            None => Entries { bits: 64, offset: i64::MIN, count },
        }
    }

    /// The bits in a set, a map or a sequence.
    pub fn bits(&self, ty: Type, data: &Data) -> usize {
        match ty {
            Type::Set(_) => data.size(ty.dom().expect("a set of rows")),
            _ => {
                let entries = self.entries(ty, data);
                entries.count * entries.bits as usize
            }
        }
    }

    /// The words that a value takes outside a space.
    pub fn words(&self, ty: Type, data: &Data) -> usize {
        match ty {
            Type::Set(_) | Type::Seq(_) | Type::Map(..) => bits::words(self.bits(ty, data)),
            _ => 1,
        }
    }

    pub fn print(&self) -> String {
        let mut text = String::new();
        for Field { var, pieces, inverted, .. } in &self.fields {
            let (bits, first) = (pieces.iter().map(|piece| piece.bits).sum::<u32>(), pieces[0]);
            let how = if *inverted { ", inverted" } else { "" };
            let _ = writeln!(text, "{}: {bits} bits from word {}, bit {}{how}", var.name, first.word, first.shift);
        }
        text
    }
}

pub(super) fn pack(derivation: &Derivation, data: &Data, rules: Rules) -> Packing {
    let Derivation { theory, ranges, dominance, .. } = derivation;
    let is_map = |term: &crate::term::Term| matches!(term.ty, Type::Map(_, Member::Int));
    let mut mapped = Interval::NOTHING;
    let initials = theory.state.iter().map(|state| &state.initial);
    for term in theory.terms().chain(initials) {
        term.visit(&mut |part| mapped = if is_map(part) { mapped.join(ranges.of(part)) } else { mapped });
    }
    let mut packing = Packing { mapped, ..Packing::none() };
    let region = |number: usize| match (dominance[number], theory.var(number).ty) {
        (Some(Direction::Same), _) => 0,
        (Some(_), Type::Set(_) | Type::Bool) => 1,
        (Some(_), _) => 2,
        (None, _) => 3,
    };
    let mut fields = vec![None; theory.cost()];
    let (mut counts, mut used) = ([0; 4], Vec::<u32>::new());
    for (wanted, count) in counts.iter_mut().enumerate() {
        let start = used.len();
        for number in (0..theory.cost()).filter(|&number| region(number) == wanted) {
            let (var, range) = (theory.var(number), ranges.of(&theory.var(number).term()));
            let (bits, code) = match (var.ty, bits_for(range).filter(|_| rules.has(Rule::Narrowing))) {
                _ if wanted == 2 => (64, Code::Rank),
                (Type::Set(_) | Type::Seq(_) | Type::Map(..), _) => (packing.bits(var.ty, data), Code::From(0)),
                (Type::Bool, _) => (1, Code::From(0)),
                (Type::Int | Type::Row(_), Some(bits)) if !range.is_hollow() => {
                    (bits as usize, Code::From(range.lo as i64))
                }
                _ => (64, Code::From(0)),
            };
            // An emitted program packs by the sizes that it finds, and needs only the regions.
            let bits = if data.is_symbolic() { 64 } else { bits };
            let words = bits::words(bits);
            let piece = |i: usize| {
                let bits = if words > FEW_WORDS { 64 } else { (bits - i * 64).clamp(1, 64) as u32 };
                let word = (start..used.len()).find(|&word| bits < 64 && used[word] + bits <= 64).unwrap_or(used.len());
                used.resize(used.len().max(word + 1), 0);
                used[word] += bits;
                Piece { word, shift: used[word] - bits, bits }
            };
            let (pieces, inverted) = ((0..words).map(piece).collect(), dominance[number] == Some(Direction::Up));
            fields[number] = Some(Field { var: var.clone(), pieces, code, inverted, region: wanted });
        }
        *count = used.len() - start;
    }
    let mut layout = Layout::key(counts[0]).sets(counts[1]).amounts(counts[2]).extra(counts[3]);
    if derivation.is_cost_first() {
        layout = layout.cost_first();
    }
    if let Some(guide) = derivation.guide() {
        let pieces = vec![Piece { word: used.len(), shift: 0, bits: 64 }];
        fields.push(Some(Field {
            var: Var::new("guide", guide.ty),
            pieces,
            code: Code::Rank,
            inverted: false,
            region: 4,
        }));
        layout = layout.guided();
    }
    let may_fall =
        theory.combine == Op::Add && !theory.steps.iter().all(|step| ranges.has_sign(step, Sign::NotNegative));
    packing.layout = match theory.depth {
        Some(_) if theory.revisits => layout.cyclic(),
        Some(_) => layout,
        None if may_fall => layout.negative_cycles(),
        None => layout.cyclic(),
    };
    packing.fields = fields.into_iter().flatten().collect();
    packing
}
