//! Random well-typed expressions.
//!
//! In a production, `#I`, `#R`, `#B`, `#S` and `#E` are holes for an integer, a real, a truth value,
//! a set and an element, and `#i`, `#r`, `#b`, `#s` and `#e` for a comprehension with such a body.
//! `#F` is a fold. The elements are the rows of `rows`, or the edges of `g`.

use fastrand::Rng;

use super::families::choose;

const INTEGERS: &[&str] = &[
    "(#I + #I)",
    "(#I $(+ ~ - ~ - ~ *) #I)",
    "$(min ~ max)(#I, #I)",
    "$((-#I) ~ abs(#I) ~ (#I * $(2 ~ -1 ~ 0)) ~ (#I ** 2) ~ (2 ** (#I % 3)))",
    "(#I $(// ~ %) @($(2 ~ 3 ~ -2) ~ #I))",
    "(if #B then #I else #I)",
    "$(size(#S) ~ size(#e))",
    "sum(#i)",
    "$(sum ~ min ~ max ~ product)(#i)",
    "@(#F ~ $(floor ~ ceil)(#R) ~ sum({#I, 1}) ~ sum(n * #I for n in 0..=(#I % 3)))",
];
const REALS: &[&str] = &[
    "(#R $(+ ~ - ~ *) $(#R ~ #I))",
    "$(min ~ max)(#R, #R)",
    "($(#R ~ #I) / @($(2 ~ -4 ~ 10) ~ #R))",
    "$((-#R) ~ abs(#R) ~ sqrt(abs(#R)) ~ (#R $(// ~ %) 2))",
    "(if #B then #R else #I)",
    "$(sum ~ sum ~ min ~ max ~ product)(#r)",
];
const TRUTHS: &[&str] = &[
    "(#I $(<= ~ < ~ >= ~ > ~ == ~ !=) #I)",
    "$((#I <= #I) ~ (#I <= #I < #I) ~ (#R $(<= ~ >) #R) ~ (#I in -1..3))",
    "$((#B and #B) ~ (#B or #B) ~ (not #B) ~ (#B == #B) ~ (if #B then #B else #B))",
    "$(all ~ any)(#b)",
    "(#S $(<= ~ >= ~ == ~ != ~ <) #S)",
    "(#E $(in ~ not in) #S)",
    "(#E $(== ~ != ~ <) #E)",
];
const SETS: &[&str] = &["(#S $(| ~ & ~ -) #S)", "$({#e} ~ union(#s))", "$({#E} ~ {#E, #E} ~ (if #B then #S else #S))"];

/// What an expression may read.
#[derive(Clone, Default)]
pub struct Scope {
    /// The values at hand, each with the letter of its type, the innermost last.
    pub values: Vec<(char, String)>,
    /// What the outermost aggregates mostly run over.
    pub result: Option<&'static str>,
    /// What else an element `#v` of that offers: `before(#v)`, or `z[#v]`.
    pub of_member: &'static [(char, &'static str)],
    pub edges: bool,
}

pub struct Grammar<'a> {
    pub rng: &'a mut Rng,
    pub scope: Scope,
    pub names: usize,
}

impl Grammar<'_> {
    /// Makes the choices of a template, and fills its holes with expressions of at most this depth.
    pub fn fill(&mut self, template: &str, depth: u8) -> String {
        let chosen = choose(template, 0.25, self.rng);
        let mut pieces = chosen.split('#');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            text += &match piece.chars().next().expect("the letter of a hole") {
                'F' => self.fold(depth),
                body @ 'a'..='z' => self.comprehension(body.to_ascii_uppercase(), depth),
                ty => self.expression(ty, depth),
            };
            text += &piece[1..];
        }
        text
    }

    pub fn add(&mut self, ty: char, value: &str) {
        self.scope.values.push((ty, value.to_owned()));
    }

    /// Brings an element into scope, with its columns.
    pub fn bind(&mut self, name: &str, member: bool) {
        let columns = [('E', "#v"), ('I', "#v.a"), ('I', "#v.b"), ('I', "#v.c"), ('R', "#v.x"), ('B', "#v.f")];
        let own: &[_] = match self.scope.edges {
            true => &[('B', "(#v.from == s)"), ('I', "position(#v.to)")],
            false => &[('S', "#v.needs"), ('I', "#v.group.few")],
        };
        let extra = if member { self.scope.of_member } else { &[] };
        if !self.scope.edges && self.has('E') && self.rng.bool() {
            let other = self.leaf('E');
            self.add('I', &format!("d[{other}, {name}]"));
        }
        for (ty, value) in columns.iter().chain(own).chain(extra) {
            self.add(*ty, &value.replace("#v", name));
        }
    }

    fn has(&self, ty: char) -> bool {
        self.scope.values.iter().any(|(other, _)| *other == ty)
    }

    fn expression(&mut self, ty: char, depth: u8) -> String {
        let productions = match ty {
            'I' => INTEGERS,
            'R' => REALS,
            'B' => TRUTHS,
            'S' => SETS,
            _ => return self.leaf(ty),
        };
        let production = productions[self.rng.usize(..productions.len())];
        if depth == 0 || self.rng.u8(..4) == 0 || (production.contains("#E") && !self.has('E')) {
            return self.leaf(ty);
        }
        self.fill(production, depth - 1)
    }

    /// Favours what was bound last, so that a body mostly reads its own element.
    fn leaf(&mut self, ty: char) -> String {
        let values: Vec<_> = self.scope.values.iter().filter(|(other, _)| *other == ty).map(|(_, v)| v).collect();
        if values.is_empty() || (ty != 'E' && self.rng.u8(..6) == 0) {
            let constants = match ty {
                'I' => "$(0 ~ 1 ~ 1 ~ 2 ~ 3 ~ (-1) ~ k ~ limit)",
                'R' => "$(0.1 ~ 0.25 ~ 0.0 ~ (-1.5) ~ 2.0)",
                'B' => "$(true ~ false ~ (k > 0))",
                _ if self.scope.edges => "EDGES",
                _ => "$(ROWS ~ some)",
            };
            return choose(constants, 0.0, self.rng);
        }
        let n = values.len();
        values[self.rng.usize(..n).max(self.rng.usize(..n))].clone()
    }

    /// Binds a new element, and returns `for x in s`, perhaps with a filter.
    fn clause(&mut self, depth: u8) -> String {
        self.names += 1;
        let name = format!("x{}", self.names);
        let nested = self.scope.values.iter().any(|(ty, value)| *ty == 'E' && value.starts_with('x'));
        let result = self.scope.result.filter(|_| self.rng.u8(..10) < if nested { 2 } else { 9 });
        let over = result.map_or_else(|| self.expression('S', depth.min(1)), String::from);
        self.bind(&name, result.is_some());
        let filter = if self.rng.u8(..5) == 0 { self.fill(" if #B", depth.min(1)) } else { String::new() };
        format!("for {name} in {over}{filter}")
    }

    fn comprehension(&mut self, ty: char, depth: u8) -> String {
        let outer = self.scope.clone();
        let mut clauses = self.clause(depth);
        if self.rng.u8(..8) == 0 {
            clauses = format!("{clauses} {}", self.clause(0));
        }
        let body = self.expression(ty, depth);
        self.scope = outer;
        format!("{body} {clauses}")
    }

    fn fold(&mut self, depth: u8) -> String {
        let outer = self.scope.clone();
        let (first, clause) = (self.leaf('I'), self.clause(depth));
        let name = format!("v{}", self.names);
        self.add('I', &name);
        let body = self.fill(&step(&name), depth.saturating_sub(1));
        self.scope = outer;
        format!("fold({body} {clause} from {name} = {first})")
    }
}

/// A template for the next value of an integer that runs along.
pub fn step(name: &str) -> String {
    "$(V + #I ~ V + #I ~ V - #I ~ max(V, #I) ~ min(V, #I) ~ max(V, #I) + #I ~ (if #B then V + #I else #I) ~ #I - V ~ #I)"
        .replace('V', name)
}
