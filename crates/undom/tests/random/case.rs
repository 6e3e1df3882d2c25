//! A spec with its data.

use std::fmt;

use fastrand::Rng;
use serde_json::Value;
use undom::Inputs;

/// A comment by which a spec says that it may have infinitely many states.
pub const ENDLESS: &str = "# endless";

#[derive(Clone)]
pub struct Case {
    pub lines: Vec<String>,
    pub data: Value,
}

pub fn mentions(text: &str, name: &str) -> bool {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == name)
}

impl Case {
    /// Makes data for a spec. `ROWS` and `EDGES` in it stand for all of `rows` and `g.edges`, or
    /// for a few usable ones, which lets enumeration cope with a large table.
    pub fn new(text: &str, rng: &mut Rng) -> Case {
        let mut text = text.to_owned();
        for (hole, table) in [("ROWS", "rows"), ("EDGES", "g.edges")] {
            if text.contains(hole) && rng.u8(..6) == 0 {
                text = format!("given usable: set of {table}\n{}", text.replace(hole, "usable"));
            }
            text = text.replace(hole, table);
        }
        let lines = text.lines().map(str::trim_end).filter(|line| !line.is_empty()).map(String::from).collect();
        let mut case = Case { lines, data: Value::Null };
        case.drop_unused_givens();
        case.data = super::data::generate(&case, rng);
        case
    }

    /// A given row keeps its table from being empty, so it should go when nothing reads it.
    pub fn drop_unused_givens(&mut self) {
        for i in (0..self.lines.len()).rev() {
            let Some((name, _)) = declaration(&self.lines[i]) else { continue };
            if !self.lines.iter().enumerate().any(|(j, line)| i != j && mentions(line, name)) {
                self.data.as_object_mut().map(|data| data.shift_remove(name));
                self.lines.remove(i);
            }
        }
    }

    /// The name and the type of each given.
    pub fn givens(&self) -> impl Iterator<Item = (&str, &str)> {
        self.lines.iter().filter_map(|line| declaration(line))
    }

    pub fn text(&self) -> String {
        self.lines.join("\n")
    }

    pub fn inputs(&self) -> Inputs {
        Inputs::new().json("case.json", self.data.to_string())
    }

    pub fn is_endless(&self) -> bool {
        self.lines.iter().any(|line| line.contains("walk in") || line.contains(ENDLESS))
    }
}

fn declaration(line: &str) -> Option<(&str, &str)> {
    line.strip_prefix("given ")?.split_once(": ")
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n# data: {}", self.text(), self.data)
    }
}
