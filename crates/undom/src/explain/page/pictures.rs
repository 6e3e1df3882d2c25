//! Draws routes on their coordinates, and bars in lanes.

use maud::{Markup, html};

use super::drawing::clipped;
use crate::answer::picture::{Bars, Picture, Plane};

/// The width that a picture is drawn at. The page scales it to fit.
const WIDTH: f64 = 640.0;
const MARGIN: f64 = 24.0;
/// The colours of the style sheet.
const COLOURS: usize = 8;
/// Among more places than this, their labels would hide the routes.
const MOST_LABELS: usize = 40;
const MOST_LANES: usize = 80;
/// The height of a lane, the room for its name, and about the width of a letter.
const LANE: f64 = 26.0;
const NAMES: f64 = 84.0;
const LETTER: f64 = 7.0;
const MOST_TICKS: f64 = 8.0;

pub(super) fn draw(picture: &Picture) -> Markup {
    match picture {
        Picture::Plane(own) => plane(own),
        Picture::Bars(own) => bars(own),
    }
}

fn colour(number: usize) -> String {
    format!("c{}", number % COLOURS)
}

fn rounded(number: f64) -> f64 {
    (number * 10.0).round() / 10.0
}

/// The least and the greatest.
fn extent(numbers: impl Iterator<Item = f64>) -> (f64, f64) {
    numbers.fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), number| (least.min(number), most.max(number)))
}

fn plane(Plane { places, routes, depots, is_inferred }: &Plane) -> Markup {
    let [(west, east), (south, north)] = [0, 1].map(|axis| extent(places.iter().map(|(_, point)| point[axis])));
    let scale = (WIDTH - 2.0 * MARGIN) / (east - west).max(1.25 * (north - south)).max(f64::MIN_POSITIVE);
    let (left, height) = ((WIDTH - scale * (east - west)) / 2.0, rounded(scale * (north - south) + 2.0 * MARGIN));
    let at = |row: usize| {
        (rounded(left + scale * (places[row].1[0] - west)), rounded(MARGIN + scale * (north - places[row].1[1])))
    };
    let points =
        |rows: &[usize]| rows.iter().map(|&row| format!("{},{}", at(row).0, at(row).1)).collect::<Vec<_>>().join(" ");
    let has_labels = places.len() <= MOST_LABELS;
    html! {
        figure.picture.plane {
            svg role="img" aria-label="the routes" viewBox={ "0 0 " (WIDTH) " " (height) } {
                @for (number, (name, rows)) in routes.iter().enumerate() {
                    polyline class=(colour(number)) points=(points(rows)) { title { (name) } }
                }
                @for (row, (name, _)) in places.iter().enumerate() {
                    @let (x, y) = at(row);
                    g.place {
                        title { (name) }
                        @if depots.contains(&row) { rect x=(x - 5.0) y=(y - 5.0) width="10" height="10" {} }
                        @else { circle cx=(x) cy=(y) r=(if has_labels { 4 } else { 2 }) {} }
                        @if has_labels { text x=(x) y=(y - 9.0) { (clipped(name)) } }
                    }
                }
            }
            figcaption {
                @for (number, (name, _)) in routes.iter().enumerate().filter(|_| (2..=COLOURS).contains(&routes.len())) {
                    span { i class=(colour(number)) {} (name) }
                }
                span.aside {
                    @if !depots.is_empty() { "A square is where a route begins or ends. " }
                    @if *is_inferred { "The places are worked out from the distances." }
                }
            }
        }
    }
}

/// A round number of which a few make up this length.
fn tick(length: f64) -> f64 {
    let power = 10f64.powf((length / MOST_TICKS).log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|digit| digit * power)
        .find(|tick| length / tick <= MOST_TICKS)
        .unwrap_or(10.0 * power)
}

fn bars(Bars { measure, lanes }: &Bars) -> Markup {
    let shown = &lanes[..lanes.len().min(MOST_LANES)];
    let ends = shown.iter().flat_map(|lane| lane.bars.iter().flat_map(|bar| [bar.from, bar.to]).chain(lane.limit));
    let (least, most) = extent(ends.filter(|end| end.is_finite()).chain([0.0]));
    let length = if most > least { most - least } else { 1.0 };
    let (at, tick) = (|value: f64| rounded(NAMES + (value - least) / length * (WIDTH - NAMES - MARGIN)), tick(length));
    let ticks = (0..=MOST_TICKS as u32)
        .map(|count| ((least / tick).ceil() + f64::from(count)) * tick)
        .filter(|&own| own <= least + length);
    let (bottom, digits) = (LANE * shown.len() as f64, (-tick.log10().floor()).max(0.0) as usize);
    html! {
        figure.picture.bars {
            svg role="img" aria-label=(measure) viewBox={ "0 0 " (WIDTH) " " (bottom + MARGIN) } {
                @for value in ticks {
                    line.grid x1=(at(value)) x2=(at(value)) y1="0" y2=(bottom) {}
                    text x=(at(value)) y=(bottom + 16.0) { (format!("{value:.digits$}")) }
                }
                @for (number, lane) in shown.iter().enumerate() {
                    @let top = LANE * number as f64;
                    text.name x=(NAMES - 8.0) y=(top + 17.0) { (clipped(&lane.name)) }
                    @for bar in &lane.bars {
                        @let (left, width, label) = (at(bar.from), rounded(at(bar.to) - at(bar.from)), clipped(&bar.label));
                        g class={ "bar " (colour(bar.group)) } {
                            title { (bar.label) ": " (bar.from) " to " (bar.to) }
                            rect x=(left) y=(top + 3.0) width=(width) height=(LANE - 6.0) {}
                            @if LETTER * label.chars().count() as f64 <= width { text x=(left + width / 2.0) y=(top + 17.0) { (label) } }
                        }
                    }
                    @if let Some(limit) = lane.limit.filter(|limit| limit.is_finite()) {
                        line.limit x1=(at(limit)) x2=(at(limit)) y1=(top) y2=(top + LANE) {}
                    }
                }
            }
            figcaption.aside {
                "The axis is " code { (measure) } ". "
                @if shown.iter().any(|lane| lane.limit.is_some()) { "The heavy line is the limit. " }
                @if shown.len() < lanes.len() { "These are the first " (shown.len()) " of " (lanes.len()) " lanes." }
            }
        }
    }
}
