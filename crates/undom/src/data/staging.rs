//! Deriving for data that is not there yet, as `undom emit` does.
//!
//! Such data has no cells, and every request for a value is refused, so a rule that knows nothing
//! of this proves nothing by accident. Sizes and ranges are the widest that the types allow. What a rule
//! asks of `tables` is *staged*: recorded as the steps that the emitted program takes when it loads its own.

use super::{Cells, Data};
use crate::limits::MAX_ROWS;
use crate::term::{Dom, Graph, Interval, Op, Signature, TableId, Term, Type, Var};

#[derive(Clone, Debug, Default)]
pub(crate) struct Staging {
    /// Whether rules may stage work that some data could make fail.
    pub hopeful: bool,
    /// How many terms an aggregate over the data is written out as, and the sets that were.
    pub width: usize,
    pub written_out: Vec<Term>,
    /// The number of the spec's own domains.
    pub domains: usize,
    /// Tables of whole numbers that are held as rows are.
    pub narrow: Vec<TableId>,
    pub steps: Vec<Step>,
}

/// What `{0}`, `{1}` and so on stand for in the code of a step.
#[derive(Clone, Debug)]
pub(crate) enum Input {
    Value(Term),
    /// A number as an `f64`, which must hold it exactly.
    Number(Term),
    /// A whole number as a `usize`.
    Count(Term),
    /// As [`Data::numbers`] gives them. The size of each variable is a term.
    Numbers(Term, Vec<(Var, Term)>),
    /// As [`Data::bits`] gives them.
    Bits(Term, Vec<(Var, Term)>),
    /// The words to which the sets over a domain are padded.
    Words(Dom),
    Table(TableId),
    Edges(Graph),
}

#[derive(Clone, Debug)]
pub(crate) enum Step {
    /// A statement, whose variables later steps may use.
    Run(String, Vec<Input>),
    /// A variable and the code of its value, which is left out unless a later step uses it.
    Let(String, String, Vec<Input>),
    /// The variable that says whether a table's certificate is accepted.
    Certificate(TableId, String),
    Domain(Dom, String, Vec<Input>),
    Table(TableId, String, Vec<Input>),
    Tabulate(TableId, Term, Vec<Var>),
    /// A fact that a proof rests on.
    Require(Term),
}

impl Input {
    /// Each of these variables with the size of its table.
    pub fn rows<'a>(vars: impl IntoIterator<Item = &'a Var>) -> Vec<(Var, Term)> {
        vars.into_iter().map(|var| (var.clone(), Term::everything(var.ty.dom().expect("a row")).count())).collect()
    }
}

impl Data {
    pub fn symbolic(signature: &Signature, hopeful: bool, width: usize) -> Data {
        let staging = Some(Staging { hopeful, width, domains: signature.domains.len(), ..Staging::default() });
        let mut data = Data { known: false, staging, ..Data::empty(signature) };
        data.sizes = signature.domains.iter().map(|domain| domain.fixed.unwrap_or(MAX_ROWS)).collect();
        for (extremes, table) in data.extremes.iter_mut().zip(&signature.tables) {
            let all = Interval::finite(table.ty);
            *extremes = (if table.natural { 0.0 } else { all.lo }, all.hi);
        }
        data
    }

    pub fn is_symbolic(&self) -> bool {
        self.staging.is_some()
    }

    /// Whether a rule that needs the data should stage its work.
    pub fn is_staged(&self) -> bool {
        self.staging.as_ref().is_some_and(|staging| staging.hopeful)
    }

    /// Whether a term has no value until there is data.
    pub fn lacks(&self, term: &Term) -> bool {
        let open = |dom: Dom| self.signature.domains[dom.0].fixed.is_none();
        let reads = |part: &Term| matches!(part.op, Op::Lookup(_)) || part.ty.dom().is_some_and(open);
        self.is_symbolic() && term.find(&reads).is_some()
    }

    /// The number of rows of a domain.
    pub fn size_term(&self, dom: Dom) -> Term {
        if self.is_symbolic() { Term::everything(dom).count() } else { Term::int(self.size(dom) as i64) }
    }

    pub fn staging(&mut self) -> &mut Staging {
        self.staging.as_mut().expect("only symbolic data stages work")
    }

    /// Narrows what a table is taken to hold.
    pub fn limit(&mut self, table: TableId, extremes: (f64, f64)) {
        self.extremes[table.0] = extremes;
    }

    pub fn stage(&mut self, code: &str, inputs: Vec<Input>) {
        self.staging().steps.push(Step::Run(code.to_owned(), inputs));
    }

    pub fn stage_fact(&mut self, condition: Term) {
        self.staging().steps.push(Step::Require(condition));
    }

    /// `code` gives the size.
    pub fn stage_domain(&mut self, name: &str, code: &str, inputs: Vec<Input>) -> Dom {
        let dom = self.add_domain(name, MAX_ROWS);
        self.signature.domains[dom.0].fixed = None;
        self.staging().steps.push(Step::Domain(dom, code.to_owned(), inputs));
        dom
    }

    fn empty_table(&mut self, name: &str, dims: &[Dom], ty: Type, range: Interval) -> TableId {
        let cells = if ty.is_set() { Cells::Bits(0, Vec::new()) } else { Cells::new(ty) };
        let table = self.add_table(name, dims, ty, cells);
        self.limit(table, (range.lo, range.hi));
        table
    }

    /// `code` gives a vector: of `f64` for numbers, of `i32` for rows, and of words for sets.
    pub fn stage_table(&mut self, name: &str, dims: &[Dom], ty: Type, code: &str, inputs: Vec<Input>) -> TableId {
        let table = self.empty_table(name, dims, ty, Interval::finite(ty));
        self.staging().steps.push(Step::Table(table, code.to_owned(), inputs));
        table
    }

    /// `code` gives one value of the type, which is at least `least` if that is given.
    pub fn stage_value(&mut self, name: &str, ty: Type, least: Option<f64>, code: &str) -> Term {
        let table = self.stage_table(name, &[], ty, code, Vec::new());
        self.extremes[table.0].0 = least.unwrap_or(self.extremes[table.0].0);
        self.lookup(table, &[])
    }

    /// A table of a term, whose values lie in `range`.
    pub fn stage_term(&mut self, name: &str, term: &Term, vars: &[Var], range: Interval) -> TableId {
        let dims: Vec<_> = vars.iter().map(|var| var.ty.dom().expect("a row")).collect();
        let table = self.empty_table(name, &dims, term.ty, range);
        self.staging().steps.push(Step::Tabulate(table, term.clone(), vars.to_vec()));
        table
    }
}
