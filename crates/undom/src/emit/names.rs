//! Users' names as Rust's, clear of its keywords, of the support code and of one another.

use super::copied::LISTED;
use crate::term::{Dom, Signature, TableId, TableKind};

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else enum extern false \
    final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self static struct \
    super trait true try type typeof unsafe unsized use virtual where while yield";

/// What the printed functions call their own parameters and variables.
const LOCALS: &str = "data tables out space queue json document limits check moves arguments number";

#[derive(Clone, Default)]
pub(super) struct Names {
    pub taken: Vec<String>,
}

/// Lower-case ASCII, with single underscores between its words.
pub(super) fn plain(name: &str) -> String {
    let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let name = words.collect::<Vec<_>>().join("_").to_ascii_lowercase();
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) { name } else { format!("v{name}") }
}

pub(super) fn is_keyword(name: &str) -> bool {
    KEYWORDS.split_whitespace().any(|keyword| keyword == name)
}

impl Names {
    pub fn with(taken: &[&str]) -> Names {
        Names { taken: taken.iter().map(|&name| name.to_owned()).collect() }
    }

    /// For variables, which would hide a function of the same name.
    pub fn locals() -> Names {
        let support = LISTED.iter().filter(|(path, _)| !path.starts_with("numeric/"));
        let functions = support.flat_map(|(_, text)| text.lines()).filter_map(|line| line.strip_prefix("pub fn "));
        let functions = functions.filter_map(|rest| rest.split(['(', '<']).next());
        Names::with(&functions.chain(LOCALS.split(' ')).collect::<Vec<_>>())
    }

    pub fn fresh(&mut self, name: &str) -> String {
        let name = plain(name);
        let mut names = (1..).map(|n| if n == 1 { name.clone() } else { format!("{name}_{n}") });
        let free = |name: &String| !self.taken.contains(name);
        let name = names
            .by_ref()
            .map(|name| if is_keyword(&name) { name + "_" } else { name })
            .find(free)
            .expect("endless names");
        self.taken.push(name.clone());
        name
    }
}

/// The field of `Data` or of `Tables` for each domain and each table.
pub(super) struct Fields {
    domains: Vec<String>,
    tables: Vec<String>,
    derived: Names,
}

impl Fields {
    /// `own` is the spec's signature, with which the other begins.
    pub fn new(own: &Signature, all: &Signature) -> Fields {
        let (mut given, mut derived) = (Names::default(), Names::with(&["data", "tables", "fault"]));
        let (mut domains, mut tables) = (Vec::new(), Vec::new());
        for (number, domain) in all.domains.iter().enumerate() {
            domains.push(if number < own.domains.len() { &mut given } else { &mut derived }.fresh(&domain.name));
        }
        for (number, table) in all.tables.iter().enumerate() {
            let namesakes = own.tables.iter().filter(|other| other.name == table.name).count();
            tables.push(match table.kind {
                _ if number >= own.tables.len() => derived.fresh(&table.name),
                TableKind::Column if namesakes > 1 => {
                    given.fresh(&format!("{}_{}", all.name(table.dims[0]), table.name))
                }
                _ => given.fresh(&table.name),
            });
        }
        Fields { domains, tables, derived }
    }

    /// A field of `Tables` that the signature does not have.
    pub fn another(&mut self, name: &str) -> String {
        self.derived.fresh(name)
    }

    pub fn domain(&self, dom: Dom) -> &str {
        &self.domains[dom.0]
    }

    pub fn table(&self, table: TableId) -> &str {
        &self.tables[table.0]
    }
}
