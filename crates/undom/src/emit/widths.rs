//! The types of a kernel's sets, and the choice of their widths once the data is there.
//!
//! Sets over the first domain that a space holds are of the type `S`. Those over the spec's other
//! domains are of the type `T`, so that a set of a few rows stays one word beside a wide one.

use super::printer::Printer;
use crate::term::Dom;

/// The numbers of words that are compiled for, as in `support/sets.rs`.
const WIDTHS: [usize; 6] = [1, 2, 4, 8, 16, 32];
const TYPES: [&str; 2] = ["S", "T"];

/// Type parameters as they are declared, and as they are passed on.
pub(super) struct Generics {
    pub bound: String,
    pub own: String,
}

impl Generics {
    /// As they follow a function's name in a call.
    pub fn given(&self) -> String {
        if self.own.is_empty() { String::new() } else { format!("::{}", self.own) }
    }
}

impl Printer<'_> {
    fn set_kind(&self, dom: Dom) -> usize {
        usize::from(self.set_domains.iter().skip(1).any(|&other| other == dom) && self.is_own(dom))
    }

    /// The type parameter for sets over a domain.
    pub fn set_type(&mut self, dom: Dom) -> &'static str {
        self.set_domains.extend((!self.set_domains.contains(&dom)).then_some(dom));
        TYPES[self.set_kind(dom)]
    }

    /// In `Tables::new`, the words to which such sets are padded.
    pub fn set_words(&self, dom: Dom) -> String {
        format!("words[{}]", self.set_kind(dom))
    }

    pub fn generics(&mut self, domains: impl IntoIterator<Item = Dom>) -> Generics {
        let used: Vec<_> = domains.into_iter().map(|dom| self.set_type(dom)).collect();
        let list = |bound: &str| {
            let types: Vec<_> = TYPES.iter().filter(|ty| used.contains(ty)).map(|ty| format!("{ty}{bound}")).collect();
            if types.is_empty() { String::new() } else { format!("<{}>", types.join(", ")) }
        };
        Generics { bound: list(": Set"), own: list("") }
    }

    /// Builds the tables, and calls `run` with the types that suit the data.
    pub fn dispatch(&mut self) -> String {
        let tables = |words: &str| format!("let tables = Tables::new(data, {words}).map_err(Fault::in_table)?;");
        let mut sizes = [Vec::new(), Vec::new()];
        for dom in self.set_domains.clone() {
            sizes[self.set_kind(dom)].push(self.size(dom));
        }
        let kinds = sizes.iter().filter(|sizes| !sizes.is_empty()).count();
        if kinds == 0 {
            return format!("{}\nrun(data, tables, limits)", tables("[0, 0]"));
        }
        let run = |types: [String; 2]| format!("run::<{}>(data, tables, limits),\n", types[..kinds].join(", "));
        let mut pairs = Vec::from(WIDTHS.map(|words| [words, 1]));
        pairs.extend(WIDTHS[1..].iter().filter(|_| kinds == 2).flat_map(|&words| [[1, words], [words, words]]));
        let arm = |pair: [usize; 2]| format!("{pair:?} => {}", run(pair.map(|words| format!("Bits<{words}>"))));
        format!(
            "// Sets are compiled for a few numbers of words, and for any number.
            let words = words_for([&[{}], &[{}]]);
            {}
            match words {{\n{}_ => {}}}",
            sizes[0].join(", "),
            sizes[1].join(", "),
            tables("words"),
            pairs.into_iter().map(arm).collect::<String>(),
            run(["Rows", "Rows"].map(str::to_owned)),
        )
    }
}
