//! The part of the page about the search: its levels, what each rule removed, and its costs.

use maud::{Markup, html};

use super::charts::{Series, bars, steps};
use super::prose;
use crate::answer::Answer;
use crate::diagnostic::Span;
use crate::explain::Explanation;
use crate::record::{Moment, Record};

/// Deeper searches are shown with several levels to a bar.
const MOST_BARS: usize = 100;

/// Tests that have one reason and one line are one rule to the reader.
struct Remover<'a> {
    why: &'a str,
    span: Span,
    tests: Vec<usize>,
}

impl Remover<'_> {
    fn count(&self, removed: &[u64]) -> u64 {
        self.tests.iter().map(|&test| removed[test]).sum()
    }
}

fn removers<'a>(explanation: &Explanation, record: &'a Record) -> Vec<Remover<'a>> {
    let mut removers = Vec::<Remover>::new();
    for (test, (why, span)) in record.tests.iter().enumerate() {
        match removers.iter_mut().find(|own| own.why == why && explanation.line(own.span) == explanation.line(*span)) {
            Some(own) => own.tests.push(test),
            None => removers.push(Remover { why, span: *span, tests: vec![test] }),
        }
    }
    removers
}

pub(super) fn section(explanation: &Explanation, answer: &Answer, record: &Record) -> Markup {
    let (removers, stats) = (removers(explanation, record), &answer.stats);
    let series = |name: &str, of: fn(&Moment) -> Option<f64>| Series {
        name: name.to_owned(),
        points: record.moments.iter().filter_map(|at| Some((at.seconds, of(at).filter(|y| y.is_finite())?))).collect(),
    };
    let costs = [series("best cost", |at| at.cost), series("bound", |at| at.bound)];
    html! {
        section #search {
            h2 { "Search" }
            p {
                "Spaces split: " (stats.expanded) ". Widest frontier: " (stats.widest_frontier) ". Seconds of search: "
                (format!("{:.4}", stats.seconds.search)) @if !record.tests.is_empty() { ", with the counting for this page" } "."
            }
            @if !record.levels.is_empty() { (levels(explanation, record, &removers)) }
            @if !removers.is_empty() || record.passes > 0 {
                table #removed {
                    tr { th { "Removed by" } th { "In all" } }
                    @for own in &removers { tr { td { (prose(own.why)) (explanation.link(own.span)) } td { (own.count(&record.removed)) } } }
                    @if record.passes > 0 {
                        tr { td { "dominance" } td { (record.dominated) } }
                        tr { td { "the beam" } td { (record.lost) } }
                    }
                }
                p.aside { "A choice counts for the first test that it fails. One that is never tried is not counted." }
            }
            @if costs.iter().any(|series| !series.points.is_empty()) {
                h3 { "Cost and bound over time" }
                (steps(&costs))
            }
        }
    }
}

fn levels(explanation: &Explanation, record: &Record, removers: &[Remover]) -> Markup {
    let each = record.levels.len().div_ceil(MOST_BARS);
    let series = |name: String, of: &dyn Fn(&undom_search::LevelStats, &[u64]) -> u64| {
        let bar = |group: &[(undom_search::LevelStats, Vec<u64>)]| {
            (group[0].0.depth as f64, group.iter().map(|(level, removed)| of(level, removed)).max().unwrap_or(0) as f64)
        };
        Series { name, points: record.levels.chunks(each).map(bar).collect() }
    };
    let by_test =
        |own: &Remover| series(format!("{}{}", own.why, explanation.place(own.span)), &|_, removed| own.count(removed));
    let mut removed: Vec<_> = removers.iter().map(by_test).collect();
    removed.push(series("dominance".into(), &|level, _| level.dominated as u64));
    removed.push(series("the beam".into(), &|level, _| level.lost as u64));
    removed.retain(|series| series.points.iter().any(|point| point.1 > 0.0));
    html! {
        h3 { "Frontier width by level" }
        @if record.passes > 1 || each > 1 {
            p.aside {
                @if record.passes > 1 { "This is the last of " (record.passes) " passes. " }
                @if each > 1 { "A bar shows the greatest of " (each) " levels." }
            }
        }
        (bars(&[series("undominated spaces".into(), &|level, _| level.width as u64)]))
        @if !removed.is_empty() {
            h3 { "Subspaces removed by level" }
            (bars(&removed))
        }
    }
}
