//! Charts as inline SVG. Places are percentages, so a chart fits any width and its text stays legible.

use maud::{Markup, html};

pub(super) struct Series {
    pub name: String,
    pub points: Vec<(f64, f64)>,
}

/// The number of colours in the style sheet.
const COLOURS: usize = 8;

fn percent(share: f64) -> String {
    format!("{:.2}%", 100.0 * share)
}

fn colour(number: usize) -> String {
    format!("c{}", number % COLOURS)
}

fn short(number: f64) -> String {
    match number.abs() {
        size if size >= 1e9 => format!("{number:.2e}"),
        _ if number.fract() == 0.0 => format!("{number}"),
        size if size >= 100.0 => format!("{number:.1}"),
        _ => format!("{number:.3}"),
    }
}

fn frame(all: &[Series], across: [String; 2], (lo, hi): (f64, f64), marks: Markup) -> Markup {
    let names: Vec<_> = all.iter().map(|series| series.name.as_str()).collect();
    html! {
        figure.chart {
            svg role="img" aria-label=(names.join(", ")) {
                @for (height, value) in [(0.0, hi), (1.0, lo)] {
                    line.grid x1="0" x2="100%" y1=(percent(height)) y2=(percent(height)) {}
                    text x="-6" y=(percent(height)) dy="4" text-anchor="end" { (short(value)) }
                }
                text x="0" y="100%" dy="16" { (across[0]) }
                text x="100%" y="100%" dy="16" text-anchor="end" { (across[1]) }
                (marks)
            }
            figcaption { @for (number, name) in names.iter().enumerate() { span { i class=(colour(number)) {} (super::prose(name)) } " " } }
        }
    }
}

/// Stacked bars. All series have the same levels, and there is at least one.
pub(super) fn bars(all: &[Series]) -> Markup {
    let levels = &all[0].points;
    let height = |bar: usize, series: usize| all[..series].iter().map(|own| own.points[bar].1).sum::<f64>();
    let top = (0..levels.len()).map(|bar| height(bar, all.len())).fold(1.0, f64::max);
    let width = 1.0 / levels.len() as f64;
    let marks = html! {
        @for (number, series) in all.iter().enumerate() {
            @for (bar, &(level, count)) in series.points.iter().enumerate().filter(|(_, point)| point.1 > 0.0) {
                rect class=(colour(number)) x=(percent((bar as f64 + 0.1) * width)) width=(percent(0.8 * width))
                    y=(percent(1.0 - height(bar, number + 1) / top)) height=(percent(count / top)) {
                    title { "level " (level) ", " (series.name) ": " (count) }
                }
            }
        }
    };
    frame(all, [0, levels.len() - 1].map(|bar| format!("level {}", levels[bar].0)), (0.0, top), marks)
}

/// Values that hold from one moment until the next.
pub(super) fn steps(all: &[Series]) -> Markup {
    let points = || all.iter().flat_map(|series| &series.points);
    let end = 1.05 * points().map(|point| point.0).fold(1e-6, f64::max);
    let (lo, hi) = points().fold((f64::MAX, f64::MIN), |(lo, hi), point| (lo.min(point.1), hi.max(point.1)));
    let (lo, hi) = if lo < hi { (lo, hi) } else { (lo - 1.0, hi + 1.0) };
    let (x, y) = (|seconds: f64| percent(seconds / end), |value: f64| percent((hi - value) / (hi - lo)));
    let marks = html! {
        @for (number, series) in all.iter().enumerate() {
            g class=(colour(number)) {
                @for (i, &(from, value)) in series.points.iter().enumerate() {
                    @let (until, next) = series.points.get(i + 1).copied().unwrap_or((end, value));
                    line x1=(x(from)) x2=(x(until)) y1=(y(value)) y2=(y(value)) { title { (series.name) " " (value) } }
                    @if next != value { line x1=(x(until)) x2=(x(until)) y1=(y(value)) y2=(y(next)) {} }
                }
            }
        }
    };
    let last = if end < 1.0 { format!("{:.2} ms", 1e3 * end) } else { format!("{end:.1} s") };
    frame(all, ["0".to_owned(), last], (lo, hi), marks)
}
