//! Specs reworded by machine have the same optimum, and are searched through nearly the same number of spaces.
//!
//! A template marks its parts, and a wording says how each kind of part is written out.
//!
//! | Mark | Is |
//! |---|---|
//! | `SUM[e]` | the sum of `e` over each `x` of the result |
//! | `STEPS[e]` | the sum of `e` over each `x` of an order, with `p` the one before it or the depot |
//! | `UPTO[e]` | the sum of `e` over each `k` of an order as far as `x` |
//! | `a LE b`, `GOAL e` | a comparison, and the cost to minimise |

use fastrand::Rng;
use serde_json::{Value, json};
use undom::{Inputs, Options, Spec, Status};

const GIVEN: &str = "given rows: table(value: nat, weight: nat, due: nat)
given travel: nat[rows, rows]
given depot: rows
given roads: graph(length: nat)
given limit: nat
";

/// What is looked for, among how many rows, and the lines about it.
const TEMPLATES: [(&str, &str, usize, &str); 6] = [
    ("subset", "rows", 60, "require SUM[x.weight] LE limit\nGOAL -SUM[x.value]"),
    ("subset", "rows", 30, "require SUM[x.weight] LE limit\nrequire SUM[x.due] LE 12 * limit\nGOAL -SUM[x.value]"),
    ("subset", "roads.edges", 40, "require connected(RESULT)\nGOAL SUM[x.length]"),
    ("permutation", "rows - {depot}", 11, "GOAL STEPS[travel[p, x]]"),
    ("permutation", "rows", 14, "GOAL SUM[x.value * max(0, UPTO[k.weight] - x.due // 8)]"),
    ("permutation", "rows", 40, "GOAL SUM[x.value * UPTO[k.weight]]"),
];

const WORDINGS: [&str; 7] = ["inline", "factor", "negate", "scale", "complement", "index", "fold"];

struct Writer {
    wording: &'static str,
    of: &'static str,
    is_subset: bool,
    /// The `let`s and folds that the lines refer to.
    above: Vec<String>,
}

/// Replaces each `mark[...]` by what `write` makes of its inside.
fn expand(text: &str, mark: &str, write: &mut dyn FnMut(&str) -> String) -> String {
    let Some((head, rest)) = text.split_once(&format!("{mark}[")) else { return text.to_owned() };
    let mut depth = 1;
    let closes = |c| {
        depth += i32::from(c == '[') - i32::from(c == ']');
        depth == 0
    };
    let end = rest.find(closes).unwrap();
    format!("{head}{}{}", write(&rest[..end]), expand(&rest[end + 1..], mark, write))
}

impl Writer {
    fn members(&self) -> String {
        if self.wording == "complement" && self.is_subset { format!("({} - z)", self.of) } else { "z".to_owned() }
    }

    fn named(&mut self, parameters: &str, value: String) -> String {
        let name = format!("part{}{parameters}", self.above.len());
        self.above.push(format!("let {name} = {value}"));
        name
    }

    fn sum(&mut self, each: &str) -> String {
        let members = self.members();
        match self.wording {
            "factor" => {
                let each = self.named("(x)", each.to_owned());
                self.named("", format!("sum({each} for x in z)"))
            }
            "negate" => format!("(0 - sum(0 - ({each}) for x in z))"),
            "index" if self.is_subset => format!("sum({each} for x in {} if x in z)", self.of),
            "index" => {
                format!("sum({} for i in 0..size(z))", self.named("(x)", each.to_owned()).replace("(x)", "(z[i])"))
            }
            "fold" if !self.is_subset => format!("fold(t + {each} for x in z from t = 0)"),
            _ => format!("sum({each} for x in {members})"),
        }
    }

    fn steps(&mut self, each: &str) -> String {
        let step = self.named("(p, x)", each.to_owned()).replace("(p, x)", "");
        match self.wording {
            "index" => format!("({step}(depot, z[0]) + sum({step}(z[i - 1], z[i]) for i in 1..size(z)))"),
            "complement" => format!("(sum({step}(z[i], z[i + 1]) for i in 0..size(z) - 1) + {step}(depot, z[0]))"),
            _ => {
                self.above.push(format!("fold x in z from p = depot, t = 0 {{\np' = x\nt' = t + {step}(p, x)\n}}"));
                "t".to_owned()
            }
        }
    }

    fn up_to(&mut self, each: &str) -> String {
        match self.wording {
            "complement" => format!("sum({each} for k in rows - after(x))"),
            "negate" => format!("sum({each} for k in rows if k == x or k in before(x))"),
            "inline" => format!("sum({each} for k in before(x) | {{x}})"),
            _ => format!("({} + sum({each} for k in before(x)))", each.replace("k.", "x.")),
        }
    }

    fn line(&self, line: &str) -> String {
        if let Some(cost) = line.strip_prefix("GOAL ") {
            return match self.wording {
                "negate" => format!("maximize -({cost})"),
                "scale" => format!("minimize 7 + 3 * ({cost})"),
                _ => format!("minimize {cost}"),
            };
        }
        let Some((low, high)) = line.strip_prefix("require ").and_then(|test| test.split_once(" LE ")) else {
            return line.to_owned();
        };
        match self.wording {
            "negate" => format!("require not ({low} > {high})"),
            "scale" => format!("require 2 * ({high}) >= 2 * ({low})"),
            "factor" => format!("require {high} - {low} >= 0"),
            _ => format!("require {low} <= {high}"),
        }
    }
}

fn spec((shape, of, _, lines): (&str, &'static str, usize, &str), wording: &'static str) -> String {
    let mut writer = Writer { wording, of, is_subset: shape == "subset", above: Vec::new() };
    let lines = expand(lines, "UPTO", &mut |each| writer.up_to(each));
    let lines = expand(&lines, "STEPS", &mut |each| writer.steps(each));
    let lines = expand(&lines, "SUM", &mut |each| writer.sum(each)).replace("RESULT", &writer.members());
    let lines: Vec<_> = lines.lines().map(|line| writer.line(line)).collect();
    format!("{GIVEN}find z: {shape} of {of}\n{}\n{}", writer.above.join("\n"), lines.join("\n"))
}

fn data(size: usize, rng: &mut Rng) -> Value {
    let rows: Vec<_> =
        (0..size).map(|_| json!({"value": rng.u32(1..99), "weight": rng.u32(1..20), "due": rng.u32(1..400)})).collect();
    let travel: Vec<Vec<_>> = (0..size).map(|_| (0..size).map(|_| rng.u32(1..99)).collect()).collect();
    let road = |at: usize| json!({"from": at % size, "to": if at < size { (at + 1) % size } else { rng.usize(..size) }, "length": rng.u32(1..999)});
    json!({"rows": rows, "travel": travel, "depot": 0, "roads": Vec::from_iter((0..3 * size).map(road)), "limit": 4 * size})
}

/// The optimum as the plain wording has it, and the spaces that were split.
fn solve(text: &str, wording: &str, data: &Value) -> (f64, u64) {
    let spec = Spec::parse("spec", text).unwrap_or_else(|error| panic!("{error}"));
    let options = Options::new().threads(1).time_limit(std::time::Duration::from_secs(60));
    let answer = spec.solve(&Inputs::new().json("data", data.to_string()), &options).unwrap();
    assert_eq!(answer.status, Status::Optimal, "{text}");
    let cost = match (answer.cost.unwrap().as_f64(), wording) {
        (cost, "negate") => -cost,
        (cost, "scale") => (cost - 7.0) / 3.0,
        (cost, _) => cost,
    };
    (cost, answer.stats.expanded)
}

#[test]
fn every_wording_has_the_same_optimum_and_nearly_the_same_search() {
    let mut faults = Vec::new();
    for (template, seed) in TEMPLATES.into_iter().flat_map(|template| (0..3).map(move |seed| (template, seed))) {
        let data = data(template.2, &mut Rng::with_seed(seed));
        let (optimum, spaces) = solve(&spec(template, "plain"), "plain", &data);
        for wording in WORDINGS {
            let text = spec(template, wording);
            let (cost, own) = solve(&text, wording, &data);
            assert_eq!(cost, optimum, "{text}");
            faults.extend(
                (own > 2 * spaces + 20).then(|| format!("{own} spaces for {spaces}:\n{}", &text[GIVEN.len()..])),
            );
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

/// The evaluator sorts and sweeps a long result. One more test that always passes makes it try every pair.
#[test]
fn a_sweep_judges_as_all_pairs_do() {
    let cases = [
        ("subset", "all(a.end <= b.start or b.end <= a.start for a in z for b in z if a != b PLAIN)"),
        ("subset", "all(a.end < b.start or b.end < a.start for a in z for b in z if a < b PLAIN)"),
        ("subset", "not any(max(a.start, b.start) < min(a.end, b.end) for a in z for b in z if a < b PLAIN)"),
        ("sequence", "all(a.end <= b.start for b in z for a in before(b) if true PLAIN)"),
        ("sequence", "all(b.start > a.end for a in z for b in after(a) if true PLAIN)"),
    ];
    let mut verdicts = [0, 0];
    for ((shape, test), seed) in cases.into_iter().flat_map(|case| (0..25).map(move |seed| (case, seed))) {
        let rng = &mut Rng::with_seed(seed);
        let span = |at: i64| json!({"start": 4 * at, "end": 4 * at + if rng.u8(..30) == 0 { rng.i64(-1..=6) } else { rng.i64(0..=3) }});
        let inputs = Inputs::new().json("data", json!({"rows": Vec::from_iter((0..300).map(span))}).to_string());
        let solution = json!(Vec::from_iter(0..40)).to_string();
        let [quick, plain] = ["", "and a.start + b.start > -1"].map(|plain| {
            let text = format!(
                "given rows: table(start: int, end: int)\nfind z: {shape} of rows\nrequire {}",
                test.replace("PLAIN", plain)
            );
            matches!(
                Spec::parse("spec", &text).unwrap().check(&inputs, "solution", &solution).unwrap(),
                undom::Verdict::Feasible(_)
            )
        });
        assert_eq!(quick, plain, "{test}, seed {seed}");
        verdicts[usize::from(quick)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 10), "{verdicts:?}");
}
