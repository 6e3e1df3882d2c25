//! TSPLIB and VRPLIB: a problem's nodes, numbered from 1, and the distances between them.

use std::rc::Rc;

use super::keywords::{self, END_OF_LIST, File, Item};
use super::metric::{METRICS, Metric};
use super::nodes::Nodes;
use super::sections;
use super::weights::{Distances, LAYOUTS, Precedences, Weights};
use crate::diagnostic::{Error, Result, Source};
use crate::labels::Labels;
use crate::read::Cell;
use crate::read::origin::{Bundle, Field, Holds, Naming, Shared};
use crate::read::reading::Reading;

/// The commonest fields count as the keys of a JSON file do: the later argument wins. All others yield
/// to any data of their name.
fn as_key<'a>(field: &Field<'a>) -> Option<(String, Shared<'a>)> {
    let (name, (holds, origin)) = (&field.names[0], field.contents.as_ref()?);
    let is_key = matches!(
        (name.as_str(), holds),
        ("dimension" | "capacity", Holds::Number)
            | ("x" | "y" | "z" | "demand" | "ready" | "due" | "service", Holds::Array(1))
    );
    is_key.then(|| (name.clone(), origin.clone()))
}

impl<'s> File<'s> {
    fn listed(&self, kind: Item) -> Result<(Item<'s>, Distances)> {
        let (format, section) = (self.need("EDGE_WEIGHT_FORMAT", kind)?.value, self.need("EDGE_WEIGHT_SECTION", kind)?);
        let layout = LAYOUTS.iter().find(|(name, _)| format.text.eq_ignore_ascii_case(name));
        let known = || format!("one of {}", LAYOUTS.map(|(name, _)| name).join(", "));
        let (_, layout) = *layout.ok_or_else(|| format.unexpected(&known()))?;
        let (mut starts, count): (Vec<_>, _) =
            (section.value.words().map(|word| word.start).collect(), layout.count(self.nodes));
        // Sequential ordering problems repeat their dimension here.
        if self.is_ordered()? && starts.len() == count + 1 {
            starts.remove(0);
        }
        if starts.len() != count {
            let message = format!("expected {count} weights for {} nodes, found {}", self.nodes, starts.len());
            return Err(Error::at(section.key.span(), message));
        }
        Ok((section, Distances::Listed(layout, starts)))
    }

    fn computed(&self, kind: Item, metric: Metric) -> Result<(Item<'s>, Distances)> {
        let (section, mut points) = (self.need("NODE_COORD_SECTION", kind)?, Vec::new());
        for row in self.by_node(section)? {
            if row.len() != metric.coordinates {
                let message = format!("expected {} coordinates, found {}", metric.coordinates, row.len());
                return Err(Error::at(row[0].span(), message));
            }
            let coordinate = |axis: usize| row.get(axis).map_or(Ok(0.0), |cell| cell.real());
            points.push([coordinate(0)?, coordinate(1)?, coordinate(2)?]);
        }
        Ok((section, Distances::Computed(metric, points)))
    }

    /// Pairs of nodes up to -1, or for each node its neighbours up to -1.
    fn edges(&self, section: Item<'s>) -> Result<(Item<'s>, Distances)> {
        let adjacent = self.get("EDGE_DATA_FORMAT")?.is_some_and(|format| format.value.text == "ADJ_LIST");
        let (words, mut edges): (Vec<_>, _) = (section.value.words().collect(), Vec::new());
        for run in words.split(|word| word.text == END_OF_LIST) {
            match (run, run.as_chunks::<2>()) {
                ([node, rest @ ..], _) if adjacent => {
                    edges.extend(rest.iter().map(|other| [node.span(), other.span()]))
                }
                (_, (_, [odd])) => return Err(odd.unexpected("two nodes for each edge")),
                (_, (pairs, _)) => edges.extend(pairs.iter().map(|pair| pair.map(Cell::span))),
            }
        }
        Ok((section, Distances::Edges(edges)))
    }

    fn distances(&self, dimension: Item) -> Result<(Item<'s>, Distances)> {
        if let Some(section) = self.get("EDGE_DATA_SECTION")? {
            if let Some(kind) = self.get("EDGE_WEIGHT_TYPE")? {
                return Err(Error::at(kind.key.span(), "weights are read only for complete graphs, with no edge list"));
            }
            return self.edges(section);
        }
        let kind = self.need("EDGE_WEIGHT_TYPE", dimension)?;
        match METRICS.iter().find(|metric| kind.value.text.eq_ignore_ascii_case(metric.name)) {
            Some(&metric) => self.computed(kind, metric),
            None if kind.value.text.eq_ignore_ascii_case("EXPLICIT") => self.listed(kind),
            None => Err(kind.value.unexpected(&format!("one of EXPLICIT, {}", METRICS.map(|m| m.name).join(", ")))),
        }
    }

    /// The positions of the depots, from 0.
    fn depots(&self) -> Result<Vec<i64>> {
        let Some(section) = self.get("DEPOT_SECTION")? else { return Ok(Vec::new()) };
        let position = |depot: Cell| match depot.whole(true) {
            Ok(node) if (1..=self.nodes as i64).contains(&node) => Ok(node - 1),
            _ => Err(depot.unexpected(&format!("a node from 1 to {}", self.nodes))),
        };
        section.value.words().take_while(|word| word.text != END_OF_LIST).map(position).collect()
    }

    fn is_ordered(&self) -> Result<bool> {
        Ok(self.get("TYPE")?.is_some_and(|kind| kind.value.text.eq_ignore_ascii_case("SOP")))
    }
}

/// The distances, the nodes and the fields of a file.
pub(super) fn open<'a>(source: &Source, reading: &'a Reading<'a>) -> Result<Bundle<'a>> {
    bundle(source, reading).map_err(|error| error.in_source(source))
}

fn bundle<'a>(source: &Source, reading: &'a Reading<'a>) -> Result<Bundle<'a>> {
    let mut file = File { items: keywords::items(Cell::plain(&source.text, 0))?, nodes: 0 };
    if let (Some(tour), None) =
        (file.get("TOUR_SECTION")?, file.get("EDGE_WEIGHT_TYPE")?.or(file.get("EDGE_DATA_SECTION")?))
    {
        let error = Error::at(tour.key.span(), "this file holds a tour, and no problem");
        return Err(error.hint("a tour is for `check --solution` or `solve --initial`"));
    }
    let dimension = file.get("DIMENSION")?.ok_or_else(|| Error::new(format!("{} has no `DIMENSION`", source.name)))?;
    file.nodes = dimension.value.count("nodes")?;
    let (ordered, (section, distances)) = (file.is_ordered()?, file.distances(dimension)?);
    let (labels, span) = (Labels::counted(1, file.nodes), section.key.span());
    let weights = Rc::new(Weights { source: source.clone(), span, nodes: labels.clone(), distances, ordered, reading });
    let mut entries: Vec<(String, Shared)> = vec![("edge_weight".into(), weights.clone())];
    let mut fields = sections::fields(&file, source, reading)?;
    if ordered {
        let precedences: Shared = Rc::new(Precedences(weights));
        fields.push(Field::new(&["precedence"], Holds::Array(1), precedences.clone()));
        entries.push(("precedence".into(), precedences));
    }
    if let Some(listed) = file.get("EDGE_WEIGHT_SECTION")?.filter(|listed| listed.key.span() != span) {
        let (line, name) = (source.line(listed.key.span()), &source.name);
        reading.note(format!("the weights from line {line} of {name} are not used, since their type is not EXPLICIT"));
    }
    entries.extend(fields.iter().filter_map(as_key));
    let nodes = Rc::new(Nodes { file: source.name.to_string(), labels, depots: file.depots()?, reading });
    fields.extend(nodes.depot_field());
    entries.push((String::new(), nodes));
    Ok(Bundle { entries, naming: Naming::Fixed, fields })
}
