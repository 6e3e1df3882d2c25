//! Draws a solution: an order as a row of steps, and a graph in layers from where the solution begins.

use std::collections::VecDeque;

use maud::{Markup, html};

use crate::answer::figure::{Edge, Figure};

/// Of a larger solution, only the beginning is drawn; of an order, both ends.
const MOST_NODES: usize = 60;
const MOST_EDGES: usize = 200;
const MOST_LETTERS: usize = 10;
/// The distances between nodes, and half the size of one.
const GAP: (f64, f64) = (116.0, 76.0);
const HALF: (f64, f64) = (42.0, 13.0);

pub(super) fn draw(figure: &Figure) -> Markup {
    let Figure { nodes, edges, .. } = figure;
    let is_chain = edges.len() + 1 == nodes.len() && (0..).zip(edges).all(|(i, own)| (own.from, own.to) == (i, i + 1));
    match figure.is_order || (figure.partial && is_chain) {
        _ if nodes.is_empty() => html! {},
        true => order(nodes),
        false => graph(figure),
    }
}

fn order(nodes: &[String]) -> Markup {
    let hidden = nodes.len().saturating_sub(MOST_NODES);
    let (head, rest) = nodes.split_at(nodes.len().min(MOST_NODES / 2));
    html! {
        ol.order {
            @for node in head { li { span { (node) } } }
            @if hidden > 0 { li.aside { (hidden) " more" } }
            @for node in &rest[hidden..] { li { span { (node) } } }
        }
    }
}

/// Breadth first along the solution, which keeps the edges of a tree from crossing. Other nodes go
/// beside a neighbour.
fn layers(Figure { nodes, edges, .. }: &Figure) -> Vec<Vec<usize>> {
    let mut neighbours = vec![Vec::new(); nodes.len()];
    for &Edge { from, to, chosen, .. } in edges {
        neighbours[from].push((to, chosen));
        neighbours[to].push((from, chosen));
    }
    let (mut layers, mut depths, mut drawn) = (Vec::<Vec<usize>>::new(), vec![None; nodes.len()], 0);
    for root in 0..nodes.len() {
        let beside = neighbours[root].iter().filter_map(|&(other, _)| depths[other]).min();
        let mut queue = VecDeque::from([(root, beside.map_or(0, |depth| depth + 1))]);
        while let Some((node, depth)) = queue.pop_front().filter(|_| drawn < MOST_NODES) {
            if depths[node].is_none() {
                (depths[node], drawn) = (Some(depth), drawn + 1);
                layers.resize(layers.len().max(depth + 1), Vec::new());
                layers[depth].push(node);
                queue.extend(neighbours[node].iter().filter(|(_, chosen)| *chosen).map(|&(next, _)| (next, depth + 1)));
            }
        }
    }
    layers
}

type Point = (f64, f64);

fn graph(figure: &Figure) -> Markup {
    let layers = layers(figure);
    let width = GAP.0 * (layers.iter().map(Vec::len).max().unwrap_or(0).max(2) as f64 + 0.5);
    let mut places = vec![None; figure.nodes.len()];
    for (depth, layer) in layers.iter().enumerate() {
        for (i, &node) in layer.iter().enumerate() {
            let across = i as f64 - (layer.len() - 1) as f64 / 2.0;
            places[node] = Some((width / 2.0 + GAP.0 * across, GAP.1 * (depth as f64 + 0.6)));
        }
    }
    let shown = figure.edges.iter().filter_map(|edge| Some((edge, places[edge.from]?, places[edge.to]?)));
    let shown: Vec<_> = shown.take(MOST_EDGES).collect();
    let (height, drawn) = (GAP.1 * (layers.len() as f64 + 0.2), places.iter().flatten().count());
    html! {
        figure.graph {
            svg role="img" aria-label="the solution" width=(width) height=(height) {
                marker #arrow viewBox="0 0 8 8" refX="8" refY="4" markerWidth="9" markerHeight="9"
                    markerUnits="userSpaceOnUse" orient="auto" { path d="M0 0L8 4L0 8z" {} }
                @for &(edge, from, to) in shown.iter().rev() { (arc(edge, from, to, figure.directed)) }
                @for (name, (x, y)) in figure.nodes.iter().zip(&places).filter_map(|(name, at)| Some((name, (*at)?))) {
                    g.node {
                        title { (name) }
                        rect x=(x - HALF.0) y=(y - HALF.1) width=(2.0 * HALF.0) height=(2.0 * HALF.1) rx="6" {}
                        text x=(x) y=(y + 4.0) { (clipped(name)) }
                    }
                }
            }
        }
        p.aside {
            @if figure.partial { "The graph is too large to draw, so only the solution is shown. " }
            @else { "The solution's edges are the heavy ones. " }
            @if drawn < figure.nodes.len() || shown.len() < figure.edges.len() {
                "These are the first " (drawn) " of its " (figure.nodes.len()) " nodes; " code { "--dot" } " gives all."
            }
        }
    }
}

/// A name, cut to what fits on a node.
pub(super) fn clipped(name: &str) -> String {
    match name.chars().count() > MOST_LETTERS {
        true => name.chars().take(MOST_LETTERS - 1).chain(['…']).collect(),
        false => name.to_owned(),
    }
}

/// An edge of the solution between two layers is straight. Others bow, to pass the nodes between.
fn arc(edge: &Edge, from: Point, to: Point, directed: bool) -> Markup {
    let (dx, dy) = (to.0 - from.0, to.1 - from.1);
    let length = dx.hypot(dy).max(1.0);
    let bow = match (dy.abs() / GAP.1).round() as usize {
        0 => (0.2 * length).min(0.9 * GAP.1),
        1 if edge.chosen => 0.0,
        1 => 16.0,
        _ => (0.8 * length).min(190.0),
    };
    let control = ((from.0 + to.0) / 2.0 + bow * dy / length, (from.1 + to.1) / 2.0 - bow * dx / length);
    let rim = |(x, y): Point| {
        let share = (HALF.0 / (control.0 - x).abs()).min(HALF.1 / (control.1 - y).abs());
        (x + share * (control.0 - x), y + share * (control.1 - y))
    };
    let (a, control, b) = match edge.from == edge.to {
        true => ((from.0 + 14.0, from.1 - HALF.1), (from.0 + 26.0, from.1 - 50.0), (from.0 + 36.0, from.1 - HALF.1)),
        false => (rim(from), control, rim(to)),
    };
    let middle = |a: f64, control: f64, b: f64| format!("{:.0}", (a + 2.0 * control + b) / 4.0);
    html! {
        g.edge.chosen[edge.chosen] {
            path d=(format!("M{:.0} {:.0}Q{:.0} {:.0} {:.0} {:.0}", a.0, a.1, control.0, control.1, b.0, b.1))
                marker-end=[directed.then_some("url(#arrow)")] {}
            text x=(middle(a.0, control.0, b.0)) y=(middle(a.1, control.1, b.1)) dy="3" { (clipped(&edge.label)) }
        }
    }
}
