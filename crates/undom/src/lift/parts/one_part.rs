//! The running values of the open part, which are those of a sequence of the same elements.

use super::Total;
use crate::diagnostic::Span;
use crate::lift::compose::Composer;
use crate::lift::distribute::Lifter;
use crate::lift::{conjunctions_to_guards, entries, with_guards_held};
use crate::normal;
use crate::prover::{Demands, Direction, Fact, Premise, Ranges, checker, goes, laws, prove};
use crate::rounding;
use crate::rules::Rule;
use crate::spec::Shape;
use crate::term::{Op, Term, Var};
use crate::theory::Written;

pub(super) struct OnePart {
    /// Its first variable is the elements left, its one move adds one, and its goal lets the part be closed.
    pub theory: Written,
    pub span: Span,
    ranges: Ranges,
}

impl OnePart {
    /// Lifts the requirements on the part `open` of elements from `of`, and the term of each total.
    pub fn lift(
        composer: &mut Composer,
        (open, of, span): (&Var, &Term, Span),
        known: &[Var],
        requires: &[Term],
        totals: &mut [Total],
    ) -> OnePart {
        let (shape, mut requires) = (Shape::Sequence(of.clone()), requires.to_vec());
        for term in requires.iter_mut().chain(totals.iter_mut().map(|total| &mut total.each)) {
            composer
                .facts
                .extend(composer.rewords.then(|| normal::reword(term, open, &shape, composer.data)).flatten());
        }
        let (mut theory, mut fact) = composer.with_lifter(open, &shape, span, known, |lifter| {
            let goal = requires.iter().flat_map(Term::conjuncts).flat_map(|term| lift(lifter, &term, true).conjuncts());
            let goal = goal.collect();
            totals.iter_mut().for_each(|total| total.each = lift(lifter, &total.each, total.is_exact));
            goal
        });
        let before = theory.state.clone();
        conjunctions_to_guards(&mut theory, &mut fact, composer.data);
        let mut terms: Vec<_> = totals.iter().map(|total| with_guards_held(&total.each, &before, &theory)).collect();
        entries::spread(&mut theory, &mut terms, composer.data, &mut fact);
        totals.iter_mut().zip(terms).for_each(|(total, each)| total.each = each);
        composer.note(fact);

        let ranges = Ranges::new(composer.data);
        ranges.settle_state(&theory.state, &theory.moves, of.ty.dom().map(|dom| composer.data.size(dom)));
        let mut part = OnePart { theory, span, ranges };
        for limit in part.theory.goal.clone() {
            if part.only_worsens(&limit, Direction::Up, composer) {
                let after = part.after(&limit);
                part.theory.moves[0].guards.push(after);
            }
        }
        part
    }

    /// A term on the part, as it reads once the move's element has been added.
    pub fn after(&self, term: &Term) -> Term {
        let vars = self.theory.state.iter().map(|state| state.var.clone());
        term.substitute_all(&vars.zip(self.theory.moves[0].effects.iter().cloned()).collect::<Vec<_>>()).at(term.span)
    }

    /// Whether a term is never farther in the direction `better` once the part has grown.
    pub fn only_worsens(&self, term: &Term, better: Direction, composer: &mut Composer) -> bool {
        let Written { state, moves, .. } = &self.theory;
        let mut demands = Demands::on(state.iter().map(|state| &state.var));
        if !demands.concern(term) || !self.ranges.is_total(term) {
            return false;
        }
        let proof = prove(&self.ranges, term, better, &mut demands);
        let mut premises = vec![Premise::Moves(demands.relation.clone().into(), proof)];
        for ((var, asked), next) in demands.relation.iter().zip(&moves[0].effects) {
            let drift = match asked {
                None => Some(Vec::new()),
                Some(Direction::Same) => next.is_var(var).then(Vec::new),
                Some(asked) => goes(&self.ranges, next, var, asked.flip()),
            };
            let Some(drift) = drift else { return false };
            premises.extend(drift);
        }
        let statement = format!("{} is taken at each step of a part.", composer.data.signature.brief(term));
        let mut fact = Fact::new(Rule::Lifting, statement).by(
            laws::NO_WAY_BACK,
            term.span,
            "it only worsens as the part grows",
            premises,
        );
        // The premises are about one part, so they are checked here, under its ranges.
        if checker::check(&fact, &self.ranges, composer.data).is_err() {
            return false;
        }
        fact.steps[0].premises.clear();
        composer.facts.push(fact);
        true
    }
}

/// Where there is no law, the set of the part's elements is less to remember than their order.
fn lift(lifter: &mut Lifter, term: &Term, is_exact: bool) -> Term {
    lifter.exact = is_exact;
    if let Some(lifted) = lifter.attempt(|lifter| lifter.without_whole(term)) {
        return lifted;
    }
    lifter.lift(&over_members(term, &lifter.z())).at(term.span)
}

fn over_members(term: &Term, open: &Term) -> Term {
    term.rewrite(&mut |term| {
        let (Op::Reduce(..), [over, filter, body]) = (&term.op, term.args.as_slice()) else { return None };
        let members = open.unary(Op::Members, crate::term::Type::set_of(open.ty.dom()?));
        (over == open && !rounding::regroups(term))
            .then(|| term.rebuild(vec![members, over_members(filter, open), over_members(body, open)]))
    })
}
