//! How wide the frontier can get, and so how long the search can take.
//!
//! No space of a frontier dominates another. So no two agree on all that is compared but one
//! ordered number, and there are no more spaces than combinations of the other values.

use crate::data::Data;
use crate::derive::Derivation;
use crate::diagnostic::abridged;
use crate::prover::Direction;
use crate::term::{Member, Op, Term, Type};

pub(super) struct Width {
    /// The most spaces, on this data.
    pub most: Option<f64>,
    /// What is counted: the values of each variable, and in words.
    factors: Vec<String>,
    levels: Option<usize>,
    /// The levels and the moves from one space, in words, where one move at a time goes through a table.
    work: Option<[String; 2]>,
}

/// The most spaces that a frontier can hold on this data, if there is a limit.
pub(crate) fn widest_frontier(derivation: &Derivation, data: &Data) -> Option<f64> {
    width(derivation, data)?.most
}

/// `None` if some value that counts has no useful limit.
pub(super) fn width(derivation: &Derivation, data: &Data) -> Option<Width> {
    let Derivation { theory, ranges, dominance, .. } = derivation;
    let levelled = theory.depth.filter(|_| !theory.revisits);
    let counter = theory.cursor(data).filter(|_| levelled.is_some()).map(|cursor| cursor.counter);
    let values = |number: usize| {
        let var = theory.var(number);
        let mut range = ranges.of(&var.term());
        for (filter, _) in derivation.filters() {
            if let Some([_, limit]) = filter.args_of(Op::Le).filter(|[own, limit]| own.is_var(var) && limit.is_closed())
            {
                range.hi = range.hi.min(ranges.of(limit).greatest());
            }
        }
        match var.ty {
            Type::Bool => (2.0, "2".to_owned()),
            Type::Row(dom) => (data.size(dom) as f64, format!("size({})", data.signature.name(dom))),
            Type::Set(Member::Row(dom)) => {
                ((data.size(dom) as f64).exp2(), format!("2^size({})", data.signature.name(dom)))
            }
            Type::Int if range.fits(Type::Int) => {
                let infinities = f64::from(range.below) + f64::from(range.above);
                ((range.hi - range.lo + 1.0).max(0.0) + infinities, format!("(values of {})", var.name))
            }
            _ => (f64::INFINITY, String::new()),
        }
    };
    let compared = (0..theory.state.len()).filter(|&number| dominance[number].is_some() && Some(number) != counter);
    let ordered = |&number: &usize| dominance[number] != Some(Direction::Same) && theory.var(number).ty.is_number();
    let free = compared.clone().filter(ordered).max_by(|&a, &b| values(a).0.total_cmp(&values(b).0));
    let (counts, factors): (Vec<_>, Vec<_>) = compared.filter(|&number| Some(number) != free).map(values).unzip();
    let most = counts.iter().product::<f64>().max(1.0);
    let levels = levelled.filter(|_| data.known).map(|depth| depth + 1);
    let most = (data.known && most.is_finite()).then_some(most);
    factors.iter().all(|factor| !factor.is_empty()).then_some(Width {
        most,
        factors,
        levels,
        work: work(derivation, data),
    })
}

fn work(derivation: &Derivation, data: &Data) -> Option<[String; 2]> {
    let theory = &derivation.theory;
    let size = |set: &Term| set.ty.dom().map(|dom| format!("size({})", data.signature.name(dom)));
    let levels = match theory.cursor(data) {
        Some(cursor) => size(&theory.end_of(theory.var(cursor.counter))?.args_of::<1>(Op::Size)?[0])?,
        None => size(&theory.only_move().and(theory.pool()).map(|pool| theory.var(pool.set).term())?)?,
    };
    let params = theory.moves.iter().flat_map(|step| &step.params);
    let choices =
        params.map(|(var, over)| format!(" × {}", size(over).unwrap_or_else(|| format!("(values of {})", var.name))));
    Some([levels, choices.collect()])
}

/// Rounds up, so that it stays a bound.
fn figure(number: f64) -> String {
    if number < 1e12 { format!("{number:.0}") } else { format!("10^{}", number.log10().ceil()) }
}

impl Width {
    /// The width, and the running time that follows.
    pub fn sentences(&self) -> Vec<String> {
        let formula = if self.factors.is_empty() { "1".to_owned() } else { abridged(&self.factors, " × ") };
        let here = self.most.filter(|_| !self.factors.is_empty());
        let here = here.map(|most| format!(", which is {} here", figure(most))).unwrap_or_default();
        let time = self.most.zip(self.levels).map(|(most, levels)| {
            format!(" A pass over the {levels} levels splits at most {} spaces.", figure(most * levels as f64))
        });
        let width = format!("The undominated frontier is no wider than {formula}{here}.{}", time.unwrap_or_default());
        let time = self
            .work
            .as_ref()
            .map(|[levels, choices]| format!("Running time: at most O({levels} × {formula}{choices})."));
        [width].into_iter().chain(time).collect()
    }
}
