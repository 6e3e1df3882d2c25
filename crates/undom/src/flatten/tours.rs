//! A list as a tour: a truth value for each row that may follow another, and each running value after each row.

use rustc_hash::FxHashMap;

use super::builder::{Builder, Definition};
use super::expr::{Expr, Range};
use super::gates::Total;
use super::steps::{Role, Stepper};
use crate::branch::model::{Cut, Entry, Link, Lit, Load, ONE, Row, Tree, Var};

/// One running value along a tour.
struct Track {
    role: Role,
    first: Expr,
    range: Range,
    /// Its value after each node.
    after: Vec<Expr>,
    /// If it is a total: what all the arcs add.
    gained: Expr,
}

pub(super) struct Tour {
    pub tree: Tree,
    tracks: Vec<Track>,
}

/// What a form is sure to be above another by, if that is clear to see.
fn gain(next: &Expr, now: &Expr, builder: &Builder) -> Option<i64> {
    if next.terms == now.terms {
        return Some(next.constant - now.constant);
    }
    let [(var, 1)] = next.terms[..] else { return None };
    let Definition::Greatest(operands) = builder.definitions[var as usize].as_deref()? else { return None };
    let like = operands.iter().find(|operand| operand.terms == now.terms)?;
    Some(next.constant + like.constant - now.constant)
}

impl Tour {
    /// Each node that is present has one arc in and one arc out. The arcs from the root come first.
    pub fn new(present: Vec<Var>, builder: &mut Builder) -> Tour {
        let root = present.len();
        let pairs = std::iter::once(root).chain(0..root).flat_map(|from| (0..=root).map(move |to| (from, to)));
        let arcs: Vec<_> = pairs
            .filter(|(from, to)| from != to)
            .map(|(from, to)| Link { from, to, var: builder.new_var(0, 1) })
            .collect();
        let absent = present.iter().map(|&var| Vec::from_iter((var != ONE).then_some((-1, !Lit::on(var)))));
        let mut ways_out: Vec<_> = absent.collect();
        let mut ways_in = ways_out.clone();
        for arc in &arcs {
            ways_out.get_mut(arc.from).into_iter().for_each(|own| own.push((arc.to as i64, Lit::on(arc.var))));
            ways_in.get_mut(arc.to).into_iter().for_each(|own| own.push((arc.from as i64, Lit::on(arc.var))));
        }
        for ways in ways_in.iter().chain(&ways_out) {
            builder.group(&Vec::from_iter(ways.iter().map(|way| way.1)), true);
        }
        builder.model.entries.extend(ways_out.into_iter().map(Entry::Cases));
        Tour { tree: Tree { present, arcs, ..Tree::default() }, tracks: Vec::new() }
    }

    /// The statement that a node is the last of its stretch.
    pub fn ends_in(&self, node: usize) -> Lit {
        let root = self.tree.present.len();
        Lit::on(self.tree.arcs[(node + 2) * root - 1].var)
    }

    /// Allows only one stretch, and gives the statement that there is none.
    pub fn leave_once(&self, builder: &mut Builder) -> Lit {
        let root = self.tree.present.len();
        let idle = if self.tree.present.contains(&ONE) { Lit::FALSE } else { Lit::on(builder.new_var(0, 1)) };
        let starts: Vec<_> = self.tree.arcs[..root].iter().map(|arc| Lit::on(arc.var)).collect();
        for lits in [starts, (0..root).map(|node| self.ends_in(node)).collect()] {
            builder.add_cut(Cut::at_most(lits.iter().map(|lit| (lit.var(), 1)).collect(), 1));
            builder.group(&Vec::from_iter(lits.into_iter().chain((idle != Lit::FALSE).then_some(idle))), true);
        }
        self.tree.present.iter().for_each(|&var| builder.clause([!idle, !Lit::on(var)]));
        idle
    }

    /// Takes the step along each arc. What that defines is too loose for the linear relaxation.
    pub fn run(&mut self, stepper: &mut Stepper, rows: &[i64], builder: &mut Builder) -> Option<()> {
        let (roles, firsts, ranges) = (stepper.roles(), stepper.firsts(), stepper.ranges(rows)?);
        let starts = builder.weakly(|builder| {
            rows.iter().map(|&row| stepper.next(&firsts, row.into(), builder)).collect::<Option<Vec<_>>>()
        })?;
        for (number, ((role, first), range)) in roles.into_iter().zip(firsts.clone()).zip(ranges).enumerate() {
            let after = |start: &Vec<Expr>| match role {
                Role::Memory => start[number].clone(),
                _ => Expr::var(builder.weakly(|builder| builder.new_var(range.low, range.high)), range),
            };
            self.tracks.push(Track {
                role,
                first,
                range,
                after: starts.iter().map(after).collect(),
                gained: Expr::default(),
            });
        }
        let mut states: Vec<Vec<_>> =
            (0..rows.len()).map(|node| self.tracks.iter().map(|track| track.after[node].clone()).collect()).collect();
        states.push(firsts);
        let mut nexts = Vec::new();
        for arc in &self.tree.arcs {
            let step = |row: &i64| builder.weakly(|builder| stepper.next(&states[arc.from], (*row).into(), builder));
            nexts.push(rows.get(arc.to).map_or(Some(Vec::new()), step)?);
        }
        for number in 0..self.tracks.len() {
            if self.tracks[number].role != Role::Memory {
                self.define(number, &nexts, builder)?;
            }
        }
        Some(())
    }

    /// Defines a running value after each node, from what it would be after each arc.
    fn define(&mut self, number: usize, nexts: &[Vec<Expr>], builder: &mut Builder) -> Option<()> {
        let track = &mut self.tracks[number];
        let (mut options, mut gains, mut added) = (vec![Vec::new(); track.after.len()], Vec::new(), Vec::new());
        for (arc, next) in self.tree.arcs.iter().zip(nexts) {
            let Some(next) = next.get(number) else {
                gains.push(None);
                continue;
            };
            let now = track.after.get(arc.from);
            gains.push(now.map_or(next.fixed(), |now| gain(next, now, builder)));
            if track.role == Role::Total {
                let step = builder.narrowed(next.minus(now.unwrap_or(&track.first)));
                added.push(builder.weakly(|builder| builder.choose(Lit::on(arc.var), &step, &0.into())));
            }
            options[arc.to].push((Lit::on(arc.var), next.clone()));
        }
        track.gained = Expr::sum(added.iter().map(|own| (own, 1)));
        let values: Vec<_> = track.after.iter().map(|after| after.terms[0].0).collect();
        values.iter().zip(options).for_each(|(&var, options)| builder.define_later(var, options));
        let is_finite = track.range.is_finite() && track.first.range.is_finite();
        self.tree.loads.extend(is_finite.then_some(Load {
            values,
            gains,
            base: track.range.low.min(track.first.constant),
        }));
        (is_finite || track.role != Role::Total).then_some(())
    }

    /// A running value at the end of the one stretch.
    pub fn last_value(&self, number: usize, idle: Lit, builder: &mut Builder) -> Expr {
        let Track { role, first, range, after, gained } = &self.tracks[number];
        let lasts = after.iter().enumerate().map(|(node, value)| (self.ends_in(node), value.clone()));
        let options: Vec<_> = lasts.chain((idle != Lit::FALSE).then(|| (idle, first.clone()))).collect();
        match role {
            Role::Total => Expr { range: range.hull(first.range), ..gained.plus(first.constant) },
            Role::Memory if options.iter().all(|option| option.1.range.is_finite()) => {
                builder.by_cases(options.into_iter().map(|(lit, value)| (value.constant, lit)).collect())
            }
            _ => builder.weakly(|builder| builder.select(options)),
        }
    }

    /// For each node, a running value at the end of the stretch that ends in it, or else its first value. And their total.
    pub fn last_values(&self, number: usize, builder: &mut Builder) -> (Vec<Expr>, Option<Total>) {
        let Track { role, first, range, after, gained } = &self.tracks[number];
        let last = |(node, value): (usize, &Expr)| match role {
            Role::Memory => builder.choose(self.ends_in(node), value, first),
            _ => {
                let options = vec![(self.ends_in(node), value.clone()), (!self.ends_in(node), first.clone())];
                builder.weakly(|builder| builder.defined(Definition::Select(options), range.hull(first.range)))
            }
        };
        let lasts: Vec<_> = after.iter().enumerate().map(last).collect();
        let total =
            || (lasts.iter().map(|last| last.terms[0].0).collect(), gained.plus(first.constant * after.len() as i64));
        let total = (*role == Role::Total).then(total);
        (lasts, total)
    }

    /// For each node, the last node of its stretch.
    pub fn last_nodes(&self, builder: &mut Builder) -> Vec<Expr> {
        let root = self.tree.present.len();
        let range = Range::new(0, root as i64 - 1);
        let lasts: Vec<_> = builder
            .weakly(|builder| (0..root).map(|_| Expr::var(builder.new_var(range.low, range.high), range)).collect());
        for (node, arcs) in self.tree.arcs[root..].chunks(root).enumerate() {
            let option = |arc: &Link| (Lit::on(arc.var), lasts.get(arc.to).cloned().unwrap_or((node as i64).into()));
            builder.define_later(lasts[node].terms[0].0, arcs.iter().map(option).collect());
        }
        lasts
    }
}

/// The two nodes of which a row says that the first has no later place than the second.
fn order(row: &Row, places: &[Var]) -> Option<(usize, usize)> {
    let ([(first, 1), (second, -1)] | [(second, -1), (first, 1)]) = row.terms[..] else { return None };
    let node = |var| places.binary_search(&var).ok();
    node(first).zip(node(second)).filter(|_| row.guard == Lit::TRUE && row.most <= 0)
}

impl Builder {
    /// Puts the tours into the model, with edges where the cost is the same both ways, and with the loads that are read.
    pub fn add_tours(&mut self, cost: &Expr) {
        let factors: FxHashMap<_, _> = cost.terms.iter().copied().collect();
        for mut tree in std::mem::take(&mut self.tours) {
            tree.loads.retain(|load| load.values.iter().all(|&var| self.is_used(var)));
            tree.orders = self.model.rows.iter().filter_map(|row| order(row, &tree.places)).collect();
            let vars: FxHashMap<_, _> = tree.arcs.iter().map(|arc| ((arc.from, arc.to), arc.var)).collect();
            let reverse = |arc: &Link| vars[&(arc.to, arc.from)];
            let is_priced = tree.arcs.iter().any(|arc| factors.contains_key(&arc.var));
            if is_priced && tree.arcs.iter().all(|arc| factors.get(&arc.var) == factors.get(&reverse(arc))) {
                for arc in tree.arcs.iter().filter(|arc| arc.from < arc.to) {
                    let var = self.new_var(0, if arc.to == tree.present.len() { 2 } else { 1 });
                    for sign in [1, -1] {
                        let terms = vec![(arc.var, sign), (reverse(arc), sign), (var, -sign)];
                        self.weakly(|builder| builder.row(Lit::TRUE, terms, 0));
                    }
                    tree.edges.push((Link { var, ..*arc }, [arc.var, reverse(arc)]));
                }
            }
            self.model.trees.push(tree);
        }
    }
}
