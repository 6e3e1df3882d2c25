//! An answer as JSON, with rows under their own labels.

use std::ops::Range;

use super::answer::Answer;
use super::arithmetic::{Number, Result};
use super::collections::{UNMAPPED, forwards};
use super::graphs::{start_of, travelled};
use super::labels::{Label, Labels};
use super::numeric::graph::{Edges, Tree};
use super::partitions::{part, part_count};
use super::run::Move;

/// The name of a move, and of each parameter with the labels of its rows.
pub type Signature<'a> = (&'a str, &'a [(&'a str, Option<&'a Labels>)]);

#[derive(Default)]
pub struct Json {
    text: Vec<u8>,
    cycle: Option<Range<usize>>,
    /// The labels of the nodes on that cycle, as a JSON array.
    round: Option<Vec<u8>>,
    has_routes: bool,
}

impl Json {
    /// `describe` writes the solution, and the keys that stand beside it.
    pub fn of<T, C: Number>(
        answer: &Answer<T, C>,
        read: f64,
        describe: impl FnOnce(&T, &mut Json) -> Result<()>,
    ) -> Result<String> {
        let mut json = Json { cycle: answer.cycle.clone(), ..Json::default() };
        json.raw("{\"status\":").string(answer.status.name());
        json.raw(",\"cost\":").number(answer.cost).raw(",\"bound\":").number(answer.bound).raw(",\"solution\":");
        match &answer.solution {
            Some(solution) => describe(solution, &mut json)?,
            None => _ = json.raw("null"),
        }
        if let Some(Range { start, end }) = answer.cycle {
            json.raw(&format!(",\"cycle\":{{\"first_step\":{start},\"steps\":{}", end - start));
            if let Some(round) = json.round.take() {
                json.raw(",\"nodes\":").text.extend(round);
            }
            json.raw("}");
        }
        let (stats, [search, check]) = (answer.stats, answer.seconds);
        let seconds = serde_json::json!({"read": read, "index": 0.0, "derive": 0.0, "compile": 0.0, "search": search, "check": check});
        let stats = serde_json::json!({
            "expanded": stats.expanded, "generated": stats.generated, "widest_frontier": stats.widest_frontier, "seconds": seconds,
        });
        json.raw(",\"schema\":").string(answer.schema).raw(&format!(",\"stats\":{stats}"));
        if !answer.notes.is_empty() {
            json.raw(",\"notes\":").list(&answer.notes, |json, note| json.string(note));
        }
        Ok(String::from_utf8_lossy(&json.raw("}").text).into_owned())
    }

    fn raw(&mut self, text: &str) -> &mut Self {
        self.text.extend(text.as_bytes());
        self
    }

    fn value(&mut self, value: impl serde::Serialize) -> &mut Self {
        serde_json::to_writer(&mut self.text, &value).expect("memory can be written to");
        self
    }

    fn string(&mut self, text: &str) -> &mut Self {
        self.value(text)
    }

    /// JSON has no infinities, so they are texts.
    fn number<C: Number>(&mut self, number: Option<C>) -> &mut Self {
        match number {
            None => self.raw("null"),
            Some(number) if number.to_real().is_infinite() => self.string(&number.to_real().to_string()),
            Some(number) if C::ONE.rank() == 1 => self.value(number.rank()),
            Some(number) => self.value(number.to_real() + 0.0),
        }
    }

    /// A row by its label, or with no labels a number.
    fn label(&mut self, labels: Option<&Labels>, value: i64) -> &mut Self {
        match labels.map_or(Label::Number(value), |labels| labels.get(value as usize)) {
            Label::Number(number) => self.value(number),
            Label::Name(name) => self.string(name),
        }
    }

    fn joined<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        items.into_iter().enumerate().for_each(|(i, item)| _ = write(self.raw(if i == 0 { "" } else { "," }), item));
        self
    }

    fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        write: impl FnMut(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        self.raw("[").joined(items, write).raw("]")
    }

    fn labels(&mut self, labels: &Labels, rows: impl Iterator<Item = usize>) -> &mut Self {
        self.list(rows, |json, row| json.label(Some(labels), forwards(row) as i64))
    }

    /// Begins the next result of the solution.
    fn result(&mut self, name: &str) -> &mut Self {
        let is_first = self.text.ends_with(b":");
        self.raw(if is_first { "{" } else { "," }).string(name).raw(":")
    }

    pub fn end_solution(&mut self) {
        self.raw("}");
    }

    /// An object whose keys are the labels of rows.
    fn by_row<T>(
        &mut self,
        labels: &Labels,
        entries: impl Iterator<Item = (usize, T)>,
        mut write: impl FnMut(&mut Self, T) -> &mut Self,
    ) {
        let key = |row: usize| match labels.get(row) {
            Label::Name(name) => name.to_owned(),
            Label::Number(number) => number.to_string(),
        };
        self.raw("{").joined(entries, |json, (row, value)| write(json.string(&key(row)).raw(":"), value)).raw("}");
    }

    pub fn rows(&mut self, name: &str, labels: &Labels, rows: impl Iterator<Item = usize>) {
        self.result(name).labels(labels, rows);
    }

    pub fn mapping(&mut self, name: &str, from: &Labels, to: Option<&Labels>, map: &[i64]) {
        let mapped = map.iter().copied().enumerate().filter(|(_, value)| *value != UNMAPPED);
        self.result(name).by_row(from, mapped, |json, value| json.label(to, value));
    }

    pub fn truths(&mut self, name: &str, from: &Labels, map: &[i64]) {
        let mapped = map.iter().copied().enumerate().filter(|(_, value)| *value != UNMAPPED);
        self.result(name).by_row(from, mapped, |json, value| json.value(value != 0));
    }

    pub fn parts(&mut self, name: &str, labels: &Labels, partition: &[i64]) {
        let parts = (0..part_count(partition)).map(|number| part(partition, number));
        self.result(name).list(parts, |json, part| json.labels(labels, part.into_iter()));
    }

    pub fn named_parts(
        &mut self,
        name: &str,
        labels: &Labels,
        names: &Labels,
        by: impl Iterator<Item = usize>,
        partition: &[i64],
    ) {
        let parts = by.map(|row| (row, part(partition, row as i64)));
        self.result(name).by_row(names, parts, |json, part| json.labels(labels, part.into_iter()));
    }

    pub fn moves(&mut self, signatures: &[Signature], moves: &[Move]) {
        self.raw("{\"moves\":").list(moves, |json, (number, arguments)| {
            let (name, parameters) = signatures[*number];
            json.raw("{\"move\":").string(name);
            for (&(name, labels), &value) in parameters.iter().zip(arguments) {
                json.raw(",").string(name).raw(":").label(labels, value);
            }
            json.raw("}")
        });
        self.raw("}");
    }

    /// The nodes of a route, from its start to its end. One of several results stands under its name.
    pub fn route(&mut self, name: Option<&str>, labels: &Labels, graph: Edges, ends: [&[i64]; 2], route: &[usize]) {
        let heads = || route.iter().map(|&entry| travelled(entry, graph.to, graph.from));
        let nodes = || start_of(graph, route, ends).into_iter().chain(heads());
        if let Some(name) = name {
            // The object of the routes before this one is opened again.
            match std::mem::replace(&mut self.has_routes, true) {
                true => _ = self.text.pop(),
                false => _ = self.raw(",\"nodes\":"),
            }
            self.result(name).labels(labels, nodes()).raw("}");
            return;
        }
        self.raw(",\"nodes\":").labels(labels, nodes());
        if let Some(Range { start, end }) = self.cycle {
            self.round =
                Some(std::mem::take(&mut Json::default().labels(labels, nodes().take(end + 1).skip(start)).text));
        }
    }

    /// Each node of a tree, with its parent and what the spec asks of the path to it.
    pub fn tree<C: Number>(
        &mut self,
        labels: &Labels,
        graph: Edges,
        edges: &[i64],
        roots: &[i64],
        cost: impl Fn(usize) -> Result<Option<C>>,
    ) {
        let Some(tree) = Tree::hang(graph, edges, roots) else { return };
        self.raw(",\"nodes\":").list((0..graph.nodes).filter(|&node| tree.reaches(node)), |json, node| {
            json.raw("{\"node\":").label(Some(labels), node as i64);
            if let Ok(cost @ Some(_)) = cost(node) {
                json.raw(",\"cost\":").number(cost);
            }
            match tree.parent(node) {
                Some((parent, _)) => json.raw(",\"parent\":").label(Some(labels), parent as i64).raw("}"),
                None => json.raw(",\"parent\":null}"),
            }
        });
    }
}
