//! An explanation as `undom derive` prints it. All that most readers need stands above "State".

use std::fmt::{self, Write};

use super::Explanation;
use super::branching::refusal_sentence;
use super::calculation::{LEGEND, calculate};
use super::digest::{Shown, steps};
use crate::diagnostic::Span;
use crate::plan::Algorithm;
use crate::prover::{Fact, Obstacle};
use crate::spec::StateVar;

/// So many variables are listed with their types.
const MOST_VARIABLES: usize = 12;

impl Explanation {
    fn blame(&self, span: Span, why: &str) -> String {
        match self.line(span) {
            Some(line) => format!("line {line}: `{}` {why}", self.spec.source.quote(span)),
            None => format!("a term that undom derived {why}"),
        }
    }

    fn first_screen(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "Algorithm (schema `{}`)\n  {}", self.schema(), self.summary().join("\n  "))?;
        writeln!(f, "\nWhat is discarded")?;
        for shown in self.shown_facts().iter().filter(|shown| shown.discards()) {
            writeln!(f, "  [{}] {}{}", shown.first.rule.name(), shown.first.statement, shown.rest())?;
        }
        let Some((obstacle, span, why)) = self.worst_line() else { return Ok(()) };
        writeln!(f, "\nThe line most worth changing\n  {}", self.blame(span, why))?;
        writeln!(f, "  [{}] {}", obstacle.rule.name(), obstacle.reason)?;
        obstacle.advice.iter().try_for_each(|advice| writeln!(f, "  {advice}"))
    }

    fn state(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Algorithm::Search(general) = &self.plan.algorithm else { return Ok(()) };
        let (signature, state) = (&self.data.signature, &general.derivation.theory.state);
        writeln!(f, "\nState")?;
        for StateVar { var, initial } in state.iter().take(MOST_VARIABLES) {
            writeln!(f, "  {}: {}, at first {}", var.name, signature.type_name(var.ty), signature.brief(initial))?;
        }
        match state.len().saturating_sub(MOST_VARIABLES) {
            0 => Ok(()),
            more => writeln!(f, "  and {more} more, which `--show theory` lists"),
        }
    }

    fn rival(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(branching) = self.branching() else { return Ok(()) };
        writeln!(f, "\nBranching, which takes turns with that search")?;
        match branching {
            Ok(sentences) => sentences.iter().try_for_each(|(rule, said)| writeln!(f, "  [{}] {said}", rule.name())),
            Err(refusal) => writeln!(f, "  {}", refusal_sentence(*refusal)),
        }
    }

    fn list_obstacles(&self, heading: &str, obstacles: &[Obstacle], f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let obstacles = self.shown_obstacles(obstacles);
        if !obstacles.is_empty() {
            writeln!(f, "\n{heading}")?;
        }
        for shown @ Shown { first: Obstacle { rule, reason, lines, .. }, .. } in &obstacles {
            writeln!(f, "  [{}] {reason}{}", rule.name(), shown.rest())?;
            lines.iter().try_for_each(|(span, why)| writeln!(f, "    {}", self.blame(*span, why)))?;
        }
        Ok(())
    }

    fn proof(&self, fact: &Fact, text: &mut String) -> fmt::Result {
        let (steps, rest) = steps(fact);
        writeln!(text, "  [{}] {}", fact.rule.name(), fact.statement)?;
        for step in steps {
            writeln!(text, "    {{{}}} {}{}", step.law, step.conclusion, self.place(step.span))?;
            for line in step.premises.iter().flat_map(|premise| calculate(&self.data.signature, premise)) {
                line.step.iter().try_for_each(|step| writeln!(text, "      {step}"))?;
                writeln!(text, "        {}", line.claim)?;
            }
        }
        rest.iter().try_for_each(|rest| writeln!(text, "    {rest}"))?;
        writeln!(text)
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.first_screen(f)?;
        self.state(f)?;
        self.rival(f)?;
        self.list_obstacles("What else stood in the way", self.obstacles(), f)?;
        self.list_obstacles("Rules that did not fire", self.plan.declined(), f)?;
        let mut proofs = String::new();
        self.shown_facts().iter().try_for_each(|shown| self.proof(shown.first, &mut proofs))?;
        let legend = if proofs.contains('₁') { format!("  {LEGEND}\n\n") } else { String::new() };
        write!(f, "\nProofs\n{legend}{proofs}Laws\n")?;
        self.laws().try_for_each(|law| writeln!(f, "  {}: {}", law.name, law.statement))
    }
}
