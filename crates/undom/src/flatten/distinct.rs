//! Forms that must differ two by two. Those that all differ from each other can have each value only once among them.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::Builder;
use super::cases::MOST_CASES;
use super::expr::{Expr, Range};
use crate::branch::model::Lit;

/// Forms are sparse if they have this many values each to choose from.
const SPARSE: i64 = 2;

/// The graph of the pairs that must differ.
#[derive(Default)]
pub(super) struct Differences {
    pub forms: Vec<Expr>,
    pub neighbours: Vec<Vec<usize>>,
    /// Cliques that cover its edges. The largest comes first.
    pub cliques: Vec<Vec<usize>>,
}

/// Whether forms have so many more values than they need that a truth value for each would cost more than it tells.
fn are_sparse<'a>(mut forms: impl ExactSizeIterator<Item = &'a Expr> + Clone) -> bool {
    let (count, hull) =
        (forms.len() as i64, forms.clone().map(|form| form.range).reduce(Range::hull).unwrap_or_default());
    // A plain entry may well have those truth values in any case.
    let is_dear = hull.high - hull.low >= MOST_CASES || forms.any(|form| form.terms.len() > 1);
    is_dear && hull.is_finite() && hull.high - hull.low >= SPARSE * count
}

fn post_sparse<'a>(forms: impl Iterator<Item = &'a Expr>, builder: &mut Builder) {
    let mut vars = Vec::new();
    for form in forms {
        let own = builder.weakly(|builder| builder.variable(form));
        let var = own.terms.first().map_or_else(|| builder.new_var(own.constant, own.constant), |term| term.0);
        builder.ask_both(var);
        vars.push(var);
    }
    // Two forms may have come to one variable, which cannot differ from itself.
    if (1..vars.len()).any(|place| vars[..place].contains(&vars[place])) {
        builder.clause([]);
    }
    builder.model.distincts.push(vars);
}

impl Differences {
    pub fn new(pairs: Vec<(Expr, Expr)>) -> Differences {
        let (mut graph, mut numbers) = (Differences::default(), FxHashMap::default());
        for pair in pairs {
            let [a, b] = <[Expr; 2]>::from(pair).map(|form| {
                *numbers.entry(form).or_insert_with_key(|form| {
                    graph.forms.push(form.clone());
                    graph.neighbours.push(Vec::new());
                    graph.forms.len() - 1
                })
            });
            graph.neighbours[a].push(b);
            graph.neighbours[b].push(a);
        }
        for own in &mut graph.neighbours {
            own.sort_unstable();
            own.dedup();
        }
        let mut covered = FxHashSet::default();
        for (a, b) in graph.neighbours.iter().enumerate().flat_map(|(a, own)| own.iter().map(move |&b| (a, b))) {
            if a < b && !covered.contains(&(a, b)) {
                let clique = graph.clique_around(a, b);
                clique.iter().for_each(|&a| covered.extend(clique.iter().filter(|&&b| a < b).map(|&b| (a, b))));
                graph.cliques.push(clique);
            }
        }
        graph.cliques.sort_by_key(|clique| std::cmp::Reverse(clique.len()));
        graph
    }

    /// Grows a clique from an edge, each time by the form that leaves most to choose from.
    fn clique_around(&self, a: usize, b: usize) -> Vec<usize> {
        /// Among more forms than this, the one with most neighbours of any kind is taken.
        const MOST_COMPARED: usize = 24;
        let are_joined = |a: usize, b: &usize| self.neighbours[a].binary_search(b).is_ok();
        let (mut clique, mut open) = (vec![a], self.neighbours[a].clone());
        let mut next = Some(b);
        while let Some(form) = next {
            clique.push(form);
            open.retain(|other| are_joined(form, other));
            let left = |&own: &usize| match open.len() {
                ..=MOST_COMPARED => open.iter().filter(|other| are_joined(own, other)).count(),
                _ => self.neighbours[own].len(),
            };
            next = open.iter().copied().max_by_key(left);
        }
        clique
    }

    pub fn post(&self, builder: &mut Builder) {
        for clique in &self.cliques {
            let forms = clique.iter().map(|&form| &self.forms[form]);
            if clique.len() > 2 && are_sparse(forms.clone()) {
                post_sparse(forms, builder);
                continue;
            }
            let cases =
                (clique.len() > 2).then(|| forms.map(|form| builder.cases_of(form)).collect::<Option<Vec<_>>>());
            let Some(cases) = cases.flatten() else {
                self.post_pairs(clique, builder);
                continue;
            };
            let mut takers = BTreeMap::<i64, Vec<Lit>>::new();
            cases.iter().flat_map(|own| &**own).for_each(|&(value, lit)| takers.entry(value).or_default().push(lit));
            if takers.len() < clique.len() {
                builder.clause([]);
            }
            takers.values().for_each(|lits| builder.group(lits, takers.len() == clique.len()));
            if builder.has_failed() {
                return;
            }
        }
    }

    fn post_pairs(&self, clique: &[usize], builder: &mut Builder) {
        for (place, &a) in clique.iter().enumerate() {
            clique[..place]
                .iter()
                .for_each(|&b| builder.post_equality(Lit::TRUE, &self.forms[a], &self.forms[b], false));
        }
    }
}
