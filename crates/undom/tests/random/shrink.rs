//! Makes a failing case smaller, for as long as it fails in the same way.

use serde_json::{Value, json};

use super::case::Case;

/// Keeps a failure that is slow to show, or a large case, from holding up the report.
const MOST_TRIES: usize = 600;

struct Shrinker<'a> {
    case: Case,
    fails: &'a mut dyn FnMut(&Case) -> bool,
    tries: usize,
}

/// `fails` says whether a smaller case still shows the fault. The last for which it does is returned.
pub fn shrink(case: Case, fails: &mut dyn FnMut(&Case) -> bool) -> Case {
    let mut shrinker = Shrinker { case, fails, tries: 0 };
    while shrinker.lines() | shrinker.rows() | shrinker.columns() {}
    shrinker.case
}

impl Shrinker<'_> {
    fn attempt(&mut self, change: impl FnOnce(&mut Case)) -> bool {
        if self.tries == MOST_TRIES {
            return false;
        }
        self.tries += 1;
        let mut smaller = self.case.clone();
        change(&mut smaller);
        smaller.drop_unused_givens();
        let fails = (self.fails)(&smaller);
        if fails {
            self.case = smaller;
        }
        fails
    }

    fn lines(&mut self) -> bool {
        let mut order = (0..self.case.lines.len()).rev();
        let drop_line = |i: usize| move |case: &mut Case| drop(case.lines.remove(i));
        order.any(|i| !self.case.lines[i].starts_with(['#', '}']) && self.attempt(drop_line(i)))
    }

    /// Long runs of rows go first, since a wide table has hundreds.
    fn rows(&mut self) -> bool {
        let mut shrunk = false;
        for length in [128, 16, 1] {
            for ids in ids(&self.case.data).chunks_exact(length) {
                shrunk |= self.attempt(|case| forget(&mut case.data, ids));
            }
        }
        shrunk
    }

    fn columns(&mut self) -> bool {
        let columns = |(_, ty): (&str, &str)| {
            let list = ty.split_once('(').map_or("", |(_, list)| list.trim_end_matches(')'));
            list.split(", ").filter(|column| column.contains(':')).map(String::from).collect::<Vec<_>>()
        };
        let mut shrunk = false;
        for column in self.case.givens().flat_map(columns).collect::<Vec<_>>() {
            let name = column.split(':').next().unwrap_or_default().to_owned();
            if self.case.text().contains(&format!(".{name}")) {
                continue;
            }
            shrunk |= self.attempt(|case| {
                for line in case.lines.iter_mut().filter(|line| line.ends_with(')') && line.starts_with("given")) {
                    let (head, list) = line.trim_end_matches(')').split_once('(').expect("a list of columns");
                    let kept: Vec<_> = list.split(", ").filter(|other| *other != column).collect();
                    *line = format!("{head}({})", kept.join(", "));
                }
                forget(&mut case.data, &[json!(name)]);
            });
        }
        shrunk
    }
}

fn ids(data: &Value) -> Vec<Value> {
    let tables = [&data["rows"], &data["groups"], &data["g"]["edges"], &data["g"]["nodes"]];
    let rows = tables.into_iter().filter_map(Value::as_array).flatten();
    rows.map(|row| row.get("id").unwrap_or(row).clone()).collect()
}

/// Removes the rows, the members, the keys and the edges that bear any of these names.
fn forget(value: &mut Value, names: &[Value]) {
    match value {
        Value::Array(items) => {
            items.retain(|item| ![item, &item["id"], &item["from"], &item["to"]].iter().any(|x| names.contains(x)));
            items.iter_mut().for_each(|item| forget(item, names));
        }
        Value::Object(fields) => {
            fields.retain(|key, _| !names.iter().any(|name| name == key));
            fields.values_mut().for_each(|field| forget(field, names));
        }
        _ => {}
    }
}
