//! Forgetting: a decided row, or a count, leaves the state once no term still to come reads it.
//!
//! Premise: an aggregate over the data has terms that each read a few rows of a subset or a map, or
//! that each sum up a group of rows of its own. Each term is taken when the last of its rows is decided.
//! Until then those rows wait in slots, which are used again, and the rows are decided in an order that
//! keeps few waiting. This is nonserial dynamic programming, as Bertelè and Brioschi call it, along a path.
//! On a chain it is Viterbi's algorithm. On a tree of `n` nodes, about `log2(n)` rows wait at most.

mod cover;
mod family;
mod groups;
mod order;
mod prefix;
mod slots;

use family::{Family, Kind};
use order::{Needs, Schedule};
use slots::Slots;

use super::distribute::Lifter;
use crate::data::{Cells, Data};
use crate::normal::row_read;
use crate::prover::{Fact, laws};
use crate::rules::Rule;
use crate::shapes::Builder;
use crate::term::{Dom, TableId, Term, Type, Var};

/// Beyond so many aggregates, which come from writing another out, nothing is forgotten.
const MOST_FAMILIES: usize = 24;
/// The most rows that may wait: of a subset, where each takes a bit, and of a map.
const MOST_BITS: usize = 64;
const MOST_VALUES: usize = 12;
/// So few bits are worth it even where they are most of the rows.
const FEW_BITS: usize = 20;

/// What a lifter does with the aggregates that could be forgotten.
pub(super) enum Forgetting {
    Off,
    /// It lists them, and what it builds is of no use if there are any.
    Survey(Vec<Family>),
    Planned(Box<Plan>),
}

pub(super) struct Plan {
    families: Vec<Family>,
    schedule: Schedule,
    /// They are made when the first term reads one.
    slots: Option<Slots>,
}

impl Plan {
    /// `None` if too much would have to be remembered all the same. `builder` has been through the survey.
    pub fn new(families: Vec<Family>, builder: &Builder, data: &Data) -> Option<Plan> {
        let rows = data.size(builder.dom);
        let of_kind = |is: fn(&Kind) -> bool| families.iter().filter(move |family| is(&family.kind));
        let (by_rows, by_groups) =
            (of_kind(|kind| matches!(kind, Kind::Rows)), of_kind(|kind| matches!(kind, Kind::Groups(_))));
        let needs = Needs {
            rows,
            scopes: by_rows.clone().flat_map(|family| &family.scopes).collect(),
            covers: of_kind(|kind| matches!(kind, Kind::Cover)).flat_map(|family| &family.scopes).collect(),
            groups: by_groups.clone().next().map(|family| family.scopes.as_slice()),
        };
        let sorted =
            families.iter().find_map(|family| if let Kind::Sorted(order) = &family.kind { Some(order) } else { None });
        let schedule = match (sorted, builder.commutes) {
            (Some(order), true) => needs.in_order(order.clone()),
            (Some(_), false) => return None,
            (None, true) => needs.narrowest(&numeric_columns(builder.dom, data)),
            (None, false) => needs.as_given(),
        };
        let fits = match (builder.result.ty.is_set(), schedule.width) {
            (_, 0) => true,
            (_, width) if width + 2 > rows => false,
            (true, width) => width <= FEW_BITS || (width <= MOST_BITS && 2 * width <= rows),
            (false, width) => width <= MOST_VALUES,
        };
        // A term that would otherwise be a running value of its own is cheaper than its rows.
        let written_out: usize =
            by_rows.clone().filter(|family| family.is_nested).map(|family| family.scopes.len()).sum();
        let is_gain = by_rows.clone().any(|family| !family.is_nested) || schedule.width < written_out.max(1);
        let are_together = by_groups.flat_map(|family| &family.scopes).all(|group| schedule.keeps_together(group));
        (fits && is_gain && are_together && families.len() <= MOST_FAMILIES).then_some(Plan {
            families,
            schedule,
            slots: None,
        })
    }

    /// Sets the order of the rows, and says what comes of it.
    pub fn begin(&self, builder: &mut Builder, data: &mut Data) -> Fact {
        let (dom, Schedule { order, width, .. }) = (builder.dom, &self.schedule);
        builder.commutes = false;
        let verdict = crate::tables::Handle::of(crate::numeric::certificates::permutation(order));
        let table = data.add_table("row_at", &[dom], Type::Row(dom), Cells::Narrow(order.clone()));
        builder.order = Some(table);
        let (name, span) = (&builder.result.name, self.families[0].term.span);
        let is_sorted = self.families.iter().any(|family| matches!(family.kind, Kind::Sorted(_)));
        let statement = match width {
            0 if is_sorted => format!(
                "The rows of `{name}` are decided in the order that the spec compares them by, so totals stand for the earlier ones."
            ),
            0 => format!(
                "Of `{name}`, only the groups of rows that are partly decided are remembered, and the order keeps those few."
            ),
            _ => format!(
                "A row of `{name}` is forgotten once no term still to come reads it. They wait in slots, of which there are {width}."
            ),
        };
        let why = "each term is taken when the last row that it reads is decided";
        Fact::new(Rule::Forgetting, statement).by(laws::FORGETTING, span, why, vec![data.certify(table, &verdict)])
    }
}

/// The first few columns of numbers that a table has. Rows that are near in one are often read together.
fn numeric_columns(dom: Dom, data: &Data) -> Vec<Vec<f64>> {
    const MOST_COLUMNS: usize = 4;
    let columns = data.signature.columns(dom).filter(|(_, column)| column.ty.is_number() && column.dims.len() == 1);
    columns
        .take(MOST_COLUMNS)
        .map(|(id, _)| (0..data.size(dom)).map(|row| data.get(id, row).real()).collect())
        .collect()
}

impl Lifter<'_> {
    /// The running value of an aggregate whose rows can be forgotten.
    pub(super) fn forget(&mut self, term: &Term) -> Option<Term> {
        if matches!(self.forgetting, Forgetting::Off) || !self.builder.by_rows() || self.order_matters(term) {
            return None;
        }
        let mut forgetting = std::mem::replace(&mut self.forgetting, Forgetting::Off);
        let lifted = match &mut forgetting {
            Forgetting::Survey(families) if families.len() <= MOST_FAMILIES => {
                let family = Family::of(term, &self.builder.result, self.data);
                family.map(|family| families.push(family)).map(|()| Var::new("surveyed", term.ty).term())
            }
            Forgetting::Planned(plan) => self.by_plan(term, plan),
            _ => None,
        };
        self.forgetting = forgetting;
        lifted
    }

    fn by_plan(&mut self, term: &Term, plan: &mut Plan) -> Option<Term> {
        let family =
            plan.families.iter().find(|family| !matches!(family.kind, Kind::Sorted(_)) && family.term.same(term))?;
        match &family.kind {
            Kind::Groups(inner) => return self.by_groups(term, family, inner, &plan.schedule),
            Kind::Cover => return self.by_cover(term, family, &plan.schedule),
            Kind::Rows | Kind::Sorted(_) => {}
        }
        // An attempt that has failed takes its running values back.
        if plan.slots.as_ref().is_none_or(|slots| !slots.are_running(&self.running)) {
            plan.slots = Some(Slots::new(self, &plan.schedule));
        }
        self.by_last_read(term, family, &plan.schedule, plan.slots.as_ref()?)
    }

    /// A column of whole numbers, rows or truth values.
    fn column(&mut self, name: &str, dom: Dom, ty: Type, cells: impl Iterator<Item = i64>) -> TableId {
        self.data.add_column(name, &[dom], ty, Cells::whole(cells))
    }

    /// Lists some of a family's terms, and gives its body for the one that `which` makes of their domain.
    fn listed(
        &mut self,
        family: &Family,
        terms: &[usize],
        which: impl FnOnce(&mut Self, Dom) -> Term,
    ) -> Vec<(Var, Term)> {
        let dom = self.data.add_domain("terms", terms.len());
        let which = which(self, dom);
        let value = |(level, var): (usize, &Var)| {
            let column = self.column(&var.name, dom, var.ty, terms.iter().map(|&term| family.turns[term][level]));
            (var.clone(), self.data.lookup(column, std::slice::from_ref(&which)))
        };
        family.nest.vars().into_iter().enumerate().map(value).collect()
    }

    /// Each move takes in the terms whose last row it decides.
    fn by_last_read(&mut self, term: &Term, family: &Family, schedule: &Schedule, slots: &Slots) -> Option<Term> {
        let (dom, x, k) = (self.builder.dom, self.builder.element.term(), Var::new("k", Type::Int));
        let due: Vec<_> = family.scopes.iter().map(|scope| schedule.last(scope)).collect();
        let mut terms: Vec<_> = (0..due.len()).collect();
        terms.sort_by_key(|&term| due[term]);
        let levels = 0..=schedule.level.len();
        let until: Vec<_> = levels.map(|level| terms.partition_point(|&term| due[term] < level) as i64).collect();
        let first = self.column("first_term", dom, Type::Int, schedule.level.iter().map(|&level| until[level]));
        let last = self.column("last_term", dom, Type::Int, schedule.level.iter().map(|&level| until[level + 1] - 1));
        let values = self.listed(family, &terms, |_, dom| k.term().row(dom));
        let z = &self.builder.result;
        let body = family.nest.body.rewrite(&mut |part| Some(slots.read(row_read(part, z)?, self.data)));
        let [first, last] = [first, last].map(|table| self.data.lookup(table, std::slice::from_ref(&x)));
        let more = Term::over(family.nest.how, &k, &first.through(&last), &body.substitute_all(&values));
        self.accumulate(laws::FORGETTING, term, &more)
    }
}
