//! What each bound wakes. It never changes, so all searches of a model share it.

use crate::branch::model::{Lit, Model, Row, View};

/// What is done once a bound has reached some value.
#[derive(Clone, Copy)]
pub(super) enum Reaction {
    Imply(Lit),
    /// The other members of a group are false.
    Exclude {
        group: u32,
        own: u32,
    },
    /// A row's guard holds.
    Enforce(u32),
    /// An arc is chosen.
    Join {
        tree: u32,
        arc: u32,
    },
}

pub(super) struct Term {
    pub view: View,
    /// It is positive.
    pub factor: i64,
    /// The most that the term could ever rise by.
    pub width: i64,
}

/// A row, with its widest terms first.
pub(super) struct Limit {
    pub guard: Lit,
    pub terms: Vec<Term>,
    pub most: i64,
}

impl Limit {
    fn new(row: &Row, lows: &[i64]) -> Limit {
        let term = |&(var, factor): &(_, i64)| {
            let view = View::signed(var, factor);
            Term { view, factor: factor.abs(), width: -factor.abs() * (lows[view.index()] + lows[(-view).index()]) }
        };
        let mut terms: Vec<_> = row.terms.iter().map(term).collect();
        terms.sort_by_key(|term| std::cmp::Reverse(term.width));
        Limit { guard: row.guard, terms, most: row.most }
    }

    pub fn slack(&self, lows: &[i64]) -> i64 {
        self.most - self.terms.iter().map(|term| term.factor * lows[term.view.index()]).sum::<i64>()
    }
}

/// A list for each view, all in one array.
struct ByView<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> ByView<T> {
    /// Each list keeps the order that its items have here.
    fn new(views: usize, pairs: &[(View, T)]) -> Self {
        let mut starts = vec![0; views + 2];
        pairs.iter().for_each(|(view, _)| starts[view.index() + 2] += 1);
        (2..starts.len()).for_each(|view| starts[view] += starts[view - 1]);
        let mut items: Vec<_> = pairs.iter().map(|&(_, item)| item).collect();
        for &(view, item) in pairs {
            items[starts[view.index() + 1] as usize] = item;
            starts[view.index() + 1] += 1;
        }
        ByView { starts, items }
    }

    #[inline]
    fn of(&self, view: View) -> &[T] {
        &self.items[self.starts[view.index()] as usize..self.starts[view.index() + 1] as usize]
    }
}

pub(super) struct Wiring {
    pub rows: Vec<Limit>,
    /// For each row: the slack below which it may have something to say, and its guard.
    pub alarms: Vec<(i64, Lit)>,
    pub groups: Vec<Vec<Lit>>,
    /// For each tree and each of its nodes, the arcs into it.
    pub arcs_in: Vec<Vec<Vec<u32>>>,
    reactions: ByView<(i64, Reaction)>,
    uses: ByView<(u32, i64)>,
    distincts: ByView<u32>,
}

impl Wiring {
    pub fn new(model: &Model, lows: &[i64]) -> Wiring {
        let mut reactions = Vec::new();
        let mut when = |lit: Lit, reaction| reactions.push((lit.view, (lit.least, reaction)));
        for &[a, b] in model.clauses.iter().filter_map(|clause| clause.as_slice().as_array()) {
            when(!a, Reaction::Imply(b));
            when(!b, Reaction::Imply(a));
        }
        for (members, group) in model.groups.iter().zip(0..) {
            members.iter().zip(0..).for_each(|(&lit, own)| when(lit, Reaction::Exclude { group, own }));
        }
        let guarded = model.rows.iter().zip(0..).filter(|(row, _)| row.guard != Lit::TRUE);
        guarded.for_each(|(row, number)| when(row.guard, Reaction::Enforce(number)));
        let mut arcs_in = Vec::new();
        for (own, tree) in model.trees.iter().zip(0..) {
            let mut into = vec![Vec::new(); own.present.len()];
            for (link, arc) in own.arcs.iter().zip(0..).filter(|(link, _)| link.from.max(link.to) < own.present.len()) {
                when(Lit::on(link.var), Reaction::Join { tree, arc });
                into[link.to].push(arc);
            }
            arcs_in.push(into);
        }
        reactions.sort_by_key(|&(_, (least, _))| least);

        let rows: Vec<_> = model.rows.iter().map(|row| Limit::new(row, lows)).collect();
        let mut uses = Vec::new();
        for (row, number) in rows.iter().zip(0..) {
            uses.extend(row.terms.iter().map(|term| (term.view, (number, term.factor))));
        }
        let members = model.distincts.iter().zip(0..).flat_map(|(vars, set)| vars.iter().map(move |&var| (var, set)));
        let members: Vec<_> = members.flat_map(|(var, set)| [(View::of(var), set), (-View::of(var), set)]).collect();
        Wiring {
            distincts: ByView::new(lows.len(), &members),
            alarms: rows.iter().map(|row| (row.terms.first().map_or(0, |term| term.width), row.guard)).collect(),
            groups: model.groups.clone(),
            reactions: ByView::new(lows.len(), &reactions),
            uses: ByView::new(lows.len(), &uses),
            arcs_in,
            rows,
        }
    }

    /// What a view's rise from `old` to `new` sets off, each with the bound that it waited for.
    #[inline]
    pub fn reactions(&self, view: View, old: i64, new: i64) -> &[(i64, Reaction)] {
        let all = self.reactions.of(view);
        if all.first().zip(all.last()).is_none_or(|(first, last)| old < first.0 && last.0 <= new) {
            return all;
        }
        &all[all.partition_point(|&(least, _)| least <= old)..all.partition_point(|&(least, _)| least <= new)]
    }

    /// The sets of variables that differ, of which a view's is one.
    #[inline]
    pub fn distincts(&self, view: View) -> &[u32] {
        self.distincts.of(view)
    }

    /// The rows that a view is a term of, and its factor in each.
    #[inline]
    pub fn uses(&self, view: View) -> &[(u32, i64)] {
        self.uses.of(view)
    }
}
