//! Where the rows that wait are kept: a set of slots for a subset, and a variable for each slot of a map.

use super::order::Schedule;
use crate::data::Data;
use crate::lift::distribute::Lifter;
use crate::shapes::{Running, least_member};
use crate::spec::Shape;
use crate::term::{TableId, Term, Type, Var};

pub(super) struct Slots {
    /// The row that a move decides, and what it makes of it.
    row: Term,
    now: Term,
    /// Each row's slot, if it ever waits.
    slot_of: TableId,
    vars: Vec<Var>,
}

/// For each row: its slot, that slot as a set if it has one, and the other slots that stay in use.
fn allocate(schedule: &Schedule) -> (Vec<i64>, Vec<u64>, Vec<u64>) {
    let rows = schedule.order.len();
    let (mut slot_of, mut own, mut kept) = (vec![0; rows], vec![0u64; rows], vec![0u64; rows]);
    let (mut in_use, mut released) = (0u64, vec![0u64; rows]);
    for (level, row) in schedule.order.iter().map(|&row| row as usize).enumerate() {
        in_use &= !released[level];
        kept[row] = in_use;
        if schedule.needed_until[row] > level {
            let slot = in_use.trailing_ones();
            (slot_of[row], own[row]) = (slot.into(), 1 << slot);
            in_use |= own[row];
            released[schedule.needed_until[row]] |= own[row];
        }
    }
    (slot_of, own, kept)
}

impl Slots {
    /// Adds the running values that hold them. A slot that is not in use is blank, so that states which differ in no more are one.
    pub fn new(lifter: &mut Lifter, schedule: &Schedule) -> Slots {
        let (builder, (slot_of, own, kept)) = (lifter.builder.clone(), allocate(schedule));
        let (dom, row, taken) = (builder.dom, builder.element.term(), builder.taken.term());
        let slots = lifter.data.add_domain("slots", schedule.width.max(1));
        let slot_of = lifter.column("slot", dom, Type::Row(slots), slot_of.into_iter());
        let [own, kept] = [("own_slot", own), ("kept_slots", kept)].map(|(name, words)| {
            let table = lifter.data.add_sets(name, &[dom], slots, words);
            lifter.data.lookup(table, std::slice::from_ref(&row))
        });
        let name = format!("recent_{}", builder.result.name);
        let least = if let Shape::Map { to, .. } = &builder.shape {
            Some(least_member(lifter.data, to).unwrap_or(0))
        } else {
            None
        };
        let mut running = |initial: &Term, next: &dyn Fn(&Term) -> Term| {
            let var = lifter.builder.fresh(&name, initial.ty);
            lifter.running.push(Running {
                var: var.clone(),
                initial: initial.clone(),
                next: next(&var.term()).at(builder.span),
            });
            var
        };
        let Some(least) = least else {
            let none = Term::empty(own.ty);
            let vars =
                (schedule.width > 0).then(|| running(&none, &|set| set.inter(&kept).union(&taken.choose(&own, &none))));
            return Slots { row, now: taken, slot_of, vars: Vec::from_iter(vars) };
        };
        let blank = Term::number(least, builder.value.ty);
        let now = taken.choose(&builder.value.term(), &blank);
        let slot = |number: usize| {
            let slot = Term::number(number as i64, Type::Row(slots));
            running(&blank, &|old| slot.is_in(&own).choose(&now, &slot.is_in(&kept).choose(old, &blank)))
        };
        let vars = (0..schedule.width).map(slot).collect();
        Slots { row, now, slot_of, vars }
    }

    /// Whether their variables are among these.
    pub fn are_running(&self, running: &[Running]) -> bool {
        self.vars.iter().all(|var| running.iter().any(|own| own.var == *var))
    }

    /// What the result has for a row that waits, or that is decided now.
    pub fn read(&self, row: &Term, data: &Data) -> Term {
        let slot = data.lookup(self.slot_of, std::slice::from_ref(row));
        let Some((first, others)) = self.vars.split_first() else { return self.now.clone() };
        let or_later = |earlier: Term, (number, var): (i64, &Var)| {
            slot.equals(&Term::number(number, slot.ty)).choose(&var.term(), &earlier)
        };
        let waiting =
            if first.ty.is_set() { slot.is_in(&first.term()) } else { (1..).zip(others).fold(first.term(), or_later) };
        row.equals(&self.row).choose(&self.now, &waiting)
    }
}
