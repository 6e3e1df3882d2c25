//! The report: one HTML page that loads nothing and runs no script.

mod charts;
mod drawing;
mod pictures;
mod search;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::Explanation;
use super::calculation::{LEGEND, calculate};
use crate::answer::Answer;
use crate::diagnostic::{Source, Span};
use crate::prover::{Fact, Obstacle};
use crate::record::Record;
use crate::rules::Rule;

/// The most characters of an answer that are shown as text.
const MOST_TEXT: usize = 4000;

fn page(source: &Source, content: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (source.name) " · undom" }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                h1 { (source.name) }
                main {
                    section #spec {
                        h2 { "Spec" }
                        ol.source {
                            @for (number, line) in (1..).zip(source.text.lines()) {
                                li.comment[line.trim_start().starts_with('#')] id={ "line-" (number) } { (line) }
                            }
                        }
                    }
                    div { (content) }
                }
            }
        }
    };
    page.into_string()
}

impl Answer {
    /// The spec and the solution, as a page of HTML that needs no other file. Under
    /// [`crate::Options::report`] it has the derivations and the course of the search too.
    pub fn html(&self) -> String {
        page(&self.spec.source, html! { (solution(self)) @if let Some(workings) = &self.workings { (workings) } })
    }
}

impl Explanation {
    /// The spec and its derivations, as a page of HTML that needs no other file.
    pub fn html(&self) -> String {
        page(&self.spec.source, self.workings(None))
    }

    pub(crate) fn workings(&self, run: Option<(&Answer, &Record)>) -> Markup {
        html! {
            (self.in_short())
            @if let Some((answer, record)) = run { (search::section(self, answer, record)) }
            (self.derivations())
        }
    }

    /// The page shows only the first file of a model that has two.
    fn link(&self, span: Span) -> Markup {
        let line = self.line(span).filter(|_| span.start < self.spec.source.next_start());
        html! { @if let Some(line) = line { " " a.line href={ "#line-" (line) } { "line " (line) } } }
    }

    fn in_short(&self) -> Markup {
        html! {
            section #algorithm {
                h2 { "Algorithm" }
                p { "Schema " code { (self.schema()) } ". " (prose(&self.summary().join(" "))) }
                ul {
                    @for shown in self.shown_facts().iter().filter(|shown| shown.discards()) {
                        li { span.rule { (shown.first.rule.name()) } " " (prose(&shown.first.statement)) (shown.rest()) }
                    }
                }
                @if let Some((obstacle, span, why)) = self.worst_line() {
                    h3 { "The line most worth changing" }
                    p { (self.blamed(span, why)) }
                    p { span.rule { (obstacle.rule.name()) } " " (prose(&obstacle.reason)) }
                    @if let Some(advice) = obstacle.advice { p { (prose(advice)) } }
                }
                (self.obstacle_list("What else stood in the way", self.obstacles()))
                (self.obstacle_list("Rules that did not fire", self.plan.declined()))
            }
        }
    }

    fn blamed(&self, span: Span, why: &str) -> Markup {
        html! { code { (self.spec.source.quote(span)) } " " (prose(why)) (self.link(span)) }
    }

    fn obstacle_list(&self, heading: &str, obstacles: &[Obstacle]) -> Markup {
        let obstacles = self.shown_obstacles(obstacles);
        html! {
            @if !obstacles.is_empty() {
                h3 { (heading) }
                ul {
                    @for shown in &obstacles {
                        li {
                            span.rule { (shown.first.rule.name()) } " " (prose(&shown.first.reason)) (shown.rest())
                            @for (span, why) in shown.first.lines.iter().filter(|(span, _)| span.is_known()) {
                                " " (self.blamed(*span, why))
                            }
                        }
                    }
                }
            }
        }
    }

    fn derivations(&self) -> Markup {
        html! {
            section #derivations {
                h2 { "Derivations" }
                p.aside { (LEGEND) }
                @for shown in self.shown_facts() { (self.derivation(shown.first)) }
                details {
                    summary { "The laws" }
                    dl { @for law in self.laws() { dt { (law.name) } dd { (law.statement) } } }
                }
            }
        }
    }

    fn derivation(&self, fact: &Fact) -> Markup {
        let (steps, rest) = super::digest::steps(fact);
        html! {
            details open[fact.rule == Rule::Greedy] {
                summary { span.rule { (fact.rule.name()) } " " (prose(&fact.statement)) }
                @for step in steps {
                    p { span.law { "{" (step.law) "}" } " " (prose(&step.conclusion)) (self.link(step.span)) }
                    @for premise in &step.premises {
                        div.calculation {
                            @for line in calculate(&self.data.signature, premise) {
                                @if let Some(step) = line.step { div.law { (step) } }
                                div.term { (line.claim) }
                            }
                        }
                    }
                }
                @if let Some(rest) = rest { p.aside { (prose(&rest)) } }
            }
        }
    }
}

/// A sentence in which backquotes mark code.
fn prose(text: &str) -> Markup {
    html! { @for (i, part) in text.split('`').enumerate() { @if i % 2 == 1 { code { (part) } } @else { (part) } } }
}

fn solution(answer: &Answer) -> Markup {
    let text = answer.to_string();
    let (headline, rest) = text.split_once('\n').unwrap_or((&text, ""));
    // The notes come last, and may say what the answer rests on, so they are never cut.
    let notes: usize = answer.notes.iter().map(|note| note.len() + 1).sum();
    let rest = &rest[..rest.floor_char_boundary(rest.len().saturating_sub(notes))];
    let shown = &rest[..rest.floor_char_boundary(MOST_TEXT)];
    html! {
        section #answer {
            h2 { "Answer" }
            p.headline { (headline) }
            @for note in &answer.notes { p.note { (prose(note)) } }
            @for picture in answer.pictures() { (pictures::draw(&picture)) }
            @if let Some(figure) = answer.figure() { (drawing::draw(&figure)) }
            @if !shown.is_empty() { pre { (shown) @if shown.len() < rest.len() { "…" } } }
        }
    }
}
