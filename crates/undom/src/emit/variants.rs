//! The algorithms of one crate, from the one that asks most of the data to the one that asks nothing.

use crate::data::Data;
use crate::derive::Derivation;
use crate::diagnostic::Result;
use crate::options::Options;
use crate::plan::{Algorithm, Plan};
use crate::prover::{Direction, Premise};
use crate::rules::{Rule, Rules};
use crate::spec::Specification;
use crate::term::{Reduce, TableId, Term, Type, Var};

/// An aggregate over the data is written out for sets of up to each of these sizes.
const WIDTHS: [usize; 3] = [1, 4, 16];

pub(super) struct Variant {
    pub data: Data,
    pub plan: Plan,
    pub rules: Rules,
}

/// That a table's numbers are not negative, and perhaps that they are at most 1.
#[derive(Clone, Copy)]
struct Hope {
    table: TableId,
    fractions: bool,
}

impl Hope {
    fn assume(self, data: &mut Data) {
        let table = data.signature.table(self.table).clone();
        let vars: Vec<_> = table.dims.iter().map(|&dom| Var::new("x", Type::Row(dom))).collect();
        let cell = data.lookup(self.table, &vars.iter().map(Var::term).collect::<Vec<_>>());
        let at_most_one = Term::bool(!self.fractions).or(&cell.le(&Term::number(1, table.ty)));
        let each = Term::number(0, table.ty).le(&cell).and(&at_most_one);
        let all = |body, (var, &dom)| Term::over(Reduce::All, var, &Term::everything(dom), &body);
        data.stage_fact(vars.iter().zip(&table.dims).rev().fold(each, all));
        data.limit(self.table, (0.0, if self.fractions { 1.0 } else { data.extremes(self.table).1 }));
    }
}

fn derive(spec: &Specification, mut data: Data, rules: Rules) -> Result<Variant> {
    // An emitted program reads its result straight off the moves.
    let mut rules = rules.with_plain_moves().without(Rule::LeastSolution);
    rules.settles_labels_only = true;
    let plan = Plan::new(spec, &mut data, &Options { rules, ..Options::new() })?;
    for premise in plan.facts().iter().flat_map(|fact| &fact.steps).flat_map(|step| &step.premises) {
        if let Premise::Holds(condition) = premise {
            data.stage_fact(condition.clone());
        }
    }
    Ok(Variant { data, plan, rules })
}

fn hoping(spec: &Specification, hopes: &[Hope], width: usize) -> Result<Variant> {
    let mut data = Data::symbolic(&spec.signature, true, width);
    hopes.iter().for_each(|hope| hope.assume(&mut data));
    derive(spec, data, Rules::default())
}

impl Variant {
    /// What a hope must change to be worth an algorithm of its own: how spaces compare, if there are any.
    fn strength(&self) -> Option<Vec<Option<Direction>>> {
        let Algorithm::Search(general) = &self.plan.algorithm else { return None };
        let Derivation { dominance, .. } = &general.derivation;
        Some(dominance.clone())
    }
}

/// The signs that the proofs can use and the types do not give, as far as the sample has them.
fn useful_hopes(spec: &Specification, sample: Option<&Data>, width: usize) -> Result<Vec<Hope>> {
    let signed = spec.signature.tables.iter().enumerate().filter(|(_, table)| table.ty.is_number() && !table.natural);
    let hope = |(id, table): (usize, &crate::term::Table)| {
        let (least, greatest) = sample.map_or((0.0, 0.0), |sample| sample.extremes(TableId(id)));
        (least >= 0.0).then_some(Hope { table: TableId(id), fractions: table.ty == Type::Real && greatest <= 1.0 })
    };
    let mut hopes: Vec<_> = signed.filter_map(hope).collect();
    let best = hoping(spec, &hopes, width)?.strength();
    for i in (0..hopes.len()).rev() {
        let (mut without, mut weaker) = (hopes.clone(), hopes.clone());
        without.remove(i);
        weaker[i].fractions = false;
        for fewer in [without, weaker] {
            if hoping(spec, &fewer, width)?.strength() == best {
                hopes = fewer;
                break;
            }
        }
    }
    Ok(hopes)
}

/// The algorithms that may rest on facts about the data, in the order in which they are tried.
pub(super) fn hopeful(spec: &Specification, sample: Option<&Data>) -> Result<Vec<Variant>> {
    let written_out = hoping(spec, &[], 2)?.data.staging().written_out.clone();
    let given = |set: &&Term| {
        set.find(&|part| matches!(part.op, crate::term::Op::Lookup(id) if id.0 >= spec.signature.tables.len()))
            .is_none()
    };
    let sampled = sample.and_then(|sample| {
        written_out.iter().filter(given).filter_map(|set| Some(sample.value(set).ok()?.items().len())).max()
    });
    let widths: Vec<_> = match sampled {
        _ if written_out.is_empty() => vec![1],
        Some(size @ 1..) => [size].into_iter().chain(WIDTHS.into_iter().filter(|&width| width > size)).collect(),
        _ => WIDTHS.into(),
    };
    let (hopes, mut variants) = (useful_hopes(spec, sample, widths[0])?, Vec::new());
    for width in widths {
        variants.extend((!hopes.is_empty()).then(|| hoping(spec, &hopes, width)).transpose()?);
        variants.push(hoping(spec, &[], width)?);
    }
    Ok(variants)
}

/// The algorithms that need no tables. The last rests on the declared types alone.
pub(super) fn plain(spec: &Specification) -> Result<Vec<Variant>> {
    let plain =
        |width| derive(spec, Data::symbolic(&spec.signature, false, width), Rules::default().without(Rule::Tabulation));
    let mut variants = vec![plain(WIDTHS[WIDTHS.len() - 1])?];
    if !variants[0].data.staging().written_out.is_empty() {
        variants.push(plain(0)?);
    }
    Ok(variants)
}
