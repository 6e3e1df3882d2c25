//! Random specs of every result type, around the expressions of the grammar.

use fastrand::Rng;

use super::case::ENDLESS;
use super::grammar::{Grammar, Scope, step};

const TABLES: &str = "given groups: table(few: nat)
given rows: table(a: int, b: nat, c: nat, x: real, f: bool, needs: set of rows, group: groups)
given d: $(int ~ nat)[rows, rows]
given some: set of rows
given home: rows
";
const GRAPH: &str = "given g: $(graph ~ digraph)(a: int, b: nat, c: nat, x: real, f: bool)
given s: g.nodes
given t: g.nodes
";
const ORDERED: &[(char, &str)] = &[('S', "before(#v)"), ('S', "after(#v)"), ('I', "size(before(#v))")];

pub fn spec(rng: &mut Rng) -> String {
    let kind = rng.u8(..14);
    let scope = Scope { edges: (8..=11).contains(&kind), ..Scope::default() };
    let mut grammar = Grammar { rng, scope, names: 0 };
    let givens = grammar.fill(if grammar.scope.edges { GRAPH } else { TABLES }, 0);
    if !grammar.scope.edges && grammar.rng.u8(..3) == 0 {
        grammar.add('E', "home");
    }
    let body = match kind {
        0 | 1 => grammar.result("subset of ROWS @( ~ - some)", "z", &[]),
        2..=4 => grammar.result("permutation of ROWS @( ~ - {home})", "z", ORDERED),
        5 | 6 => grammar.result("sequence of ROWS @( ~ - some)", "z", ORDERED),
        7 => match grammar.rng.u8(..3) {
            0 => grammar.result("map from ROWS to $(0..=2 ~ -1..2 ~ 1..=0 ~ {1, 4})", "ROWS", &[('I', "z[#v]")]),
            1 => grammar.result("map from ROWS to groups", "ROWS", &[('I', "z[#v].few"), ('B', "(z[#v] == #v.group)")]),
            _ => grammar.result("map from ROWS to ROWS", "ROWS", &[('E', "z[#v]"), ('I', "d[#v, z[#v]]")]),
        },
        8 => grammar.result("path in g from s to t", "z", ORDERED),
        9 => grammar.result("walk in g from s to t", "z", &[]),
        10 | 11 => grammar.result("subset of EDGES", "z", &[]),
        _ => grammar.theory(kind == 13),
    };
    format!("given k: int\ngiven limit: nat\n{givens}{body}")
}

impl Grammar<'_> {
    fn line(&mut self, template: &str) -> String {
        let depth = [0, 1, 1, 2][self.rng.usize(..4)];
        self.fill(template, depth) + "\n"
    }

    fn result(&mut self, shape: &str, over: &'static str, of_member: &'static [(char, &'static str)]) -> String {
        let mut text = self.line(&format!("find z: {shape}"));
        (self.scope.result, self.scope.of_member) = (Some(over), of_member);
        if shape.starts_with("subset") {
            self.add('S', "z");
        } else if over == "z" && self.rng.u8(..4) == 0 {
            self.add('S', "{m for m in z}");
            self.add('I', "(if size(z) > 0 then z[0].a + z[-1].b else 0)");
        }
        if shape == "subset of EDGES" {
            text += &self.edge_set();
        }
        if self.rng.u8(..5) < 2 {
            text += &self.fold_block(over);
        }
        for _ in 0..[0, 1, 1, 2][self.rng.usize(..4)] {
            text += &self.line(
                "require $(sum(#i) <= limit ~ $(sum ~ min ~ max)(#i) $(<= ~ >= ~ !=) #I ~ $(all ~ any)(#b) ~ #I <= limit ~ #B)",
            );
        }
        text + &self.line(
            "$(minimize ~ maximize) $(sum(#i) ~ sum(#i) ~ $(min ~ max ~ product)(#i) ~ sum(#r) ~ #F ~ #I \
             ~ #I $(+ ~ - ~ *) $(sum ~ max)(#i) ~ $(min ~ max)(#I, sum(#i)) ~ #R + $(sum ~ min)(#r))",
        )
    }

    fn edge_set(&mut self) -> String {
        for truth in ["acyclic(z)", "connected(z)", "spanning(z)", "rooted(z, s)", "(t in nodes(z))"] {
            self.add('B', truth);
        }
        self.add('I', "size(nodes(z))");
        let text = self.line("require $(rooted(z, s) ~ acyclic(z) and $(connected ~ spanning)(z) ~ #B)");
        if text.starts_with("require rooted") {
            let along = self.fill("$(sum ~ max)(e.$(a ~ b) for e in path(z, s, v))", 0);
            self.add('I', &format!("sum({along} for v in nodes(z) - {{s}})"));
        }
        text
    }

    /// Leaves the last values of the fold in scope.
    fn fold_block(&mut self, over: &str) -> String {
        let mut running = vec![('I', "u", "$(0 ~ 0 ~ 1 ~ k)", step("u"))];
        let others = [
            ('I', "w", "0", step("w")),
            ('R', "y", "0.5", "$(y + #R ~ max(y, #R) ~ #R)".to_owned()),
            ('B', "on", "$(true ~ false)", "$(on and #B ~ on or #B ~ #B)".to_owned()),
            ('S', "seen", "#S", "$(seen | #S ~ seen - {x} ~ #S)".to_owned()),
            ('E', "at", "home", "@(x ~ (if #B then x else at))".to_owned()),
        ];
        running
            .extend(others.into_iter().filter(|(ty, ..)| self.rng.u8(..4) == 0 && !(*ty == 'E' && self.scope.edges)));
        let firsts: Vec<_> = running.iter().map(|(_, name, first, _)| format!("{name} = {first}")).collect();
        let mut text = self.fill(&format!("fold x in {over} from {} {{\n", firsts.join(", ")), 0);
        running.iter().for_each(|(ty, name, ..)| self.add(*ty, name));
        let outer = self.scope.clone();
        self.bind("x", true);
        self.add('I', "u");
        for (_, name, _, next) in &running {
            text += &self.line(&format!("    {name}' = {next}"));
        }
        text += &self.line("$( ~ require u' $(<= ~ >=) #I ~ require u' <= limit ~ require #B)");
        self.scope = outer;
        text + "}\n"
    }

    /// Without cycles each move uses up a row or a turn. With them, only `total` can grow without end.
    fn theory(&mut self, cyclic: bool) -> String {
        let mut text = self.fill("state left = ROWS, turn = 0, u = $(0 ~ k), on = false, total = 0\n", 0);
        [('S', "left"), ('I', "turn"), ('B', "on"), ('I', "u")].iter().for_each(|(ty, name)| self.add(*ty, name));
        for name in ["one", "two"].into_iter().take(self.rng.usize(1..=2)) {
            let outer = self.scope.clone();
            let takes_row = self.rng.u8(..3) > 0;
            if takes_row {
                text += &format!("move {name}(x in {}) {{\n", if cyclic { "ROWS" } else { "left" });
                self.bind("x", false);
            } else {
                text += &self.fill(&format!("move {name}(j in $(0..=1 ~ turn..3 ~ {{-1, 2}})) {{\n"), 0);
                self.add('I', "j");
            }
            text += &self.line(match (cyclic, takes_row) {
                (true, _) => "    $(left' = #S ~ turn' = (turn + 1) % 3)",
                (_, true) => "    left' = left - {x} @( ~ - #S)",
                _ => "    require turn < 2; turn' = turn + 1",
            });
            let next = if cyclic { "$(#I % 3 ~ max(-2, min(2, u + #I)))".to_owned() } else { step("u") };
            text += &self.line(&format!("    u' = {next}"));
            text += &self.line("@( ~ on' = #B)\n$( ~ require #B ~ require u' <= limit)");
            text += &self.line("    total' = $(total + #I ~ total + abs(#I) ~ max(total, #I))\n}");
            self.scope = outer;
        }
        text += &self.line("goal $(left == {} ~ turn == 2 ~ #B ~ u >= #I ~ true)");
        text += &self.line("$(minimize ~ minimize ~ maximize) $(total ~ total ~ total + #I ~ #I)");
        if cyclic { format!("{ENDLESS}\n{text}") } else { text }
    }
}
