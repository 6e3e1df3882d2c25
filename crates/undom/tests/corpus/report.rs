//! The report as a browser shows it, and names that try to be markup.

use std::os::unix::fs::MetadataExt;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;
use undom::{Answer, Inputs, Options, Spec};

use crate::{outcome, read, root, undom};

const HOSTILE: [&str; 4] = ["<script>", "\"; ]", "</style><b>&lt;", "a\\N|\n(assert false)"];

/// Loads a page in a frame of each width, since a headless window cannot be as narrow as a phone.
const PROBE: &str = r#"<body><script>
const look = width => new Promise(done => {
  const frame = Object.assign(document.createElement("iframe"), {width, height: 800, srcdoc: PAGE});
  frame.onload = () => {
    const page = frame.contentDocument, all = query => [...page.querySelectorAll(query)];
    const texts = query => all(query).map(element => element.textContent);
    const seen = () => all(".calculation").filter(element => element.checkVisibility()).length;
    const folded = seen();
    all("details:not([open]) > summary").forEach(summary => summary.click());
    done({
      folded, unfolded: seen(),
      overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
      beside: all("h2")[1].getBoundingClientRect().left > all("h2")[0].getBoundingClientRect().left,
      links: all("a").map(link => page.querySelector(link.getAttribute("href"))?.textContent),
      foreign: all("script, b, [src], link").length,
      bars: all(".chart rect").filter(bar => bar.getBoundingClientRect().height > 0).length,
      legends: texts("figcaption span"), nodes: texts(".node title"), order: texts(".order li"),
      routes: all(".plane polyline").map(line => line.points.length), places: texts(".place title"),
      boxes: all(".bar rect").filter(bar => bar.getBoundingClientRect().width > 0).length, lanes: texts(".bars .name"),
      limits: all(".bars .limit").length,
      chosen: all(".edge.chosen").length, headline: texts(".headline"),
      removed: Object.fromEntries(all("tr:has(td)").map(row => [row.cells[0].textContent, +row.cells[1].textContent])),
    });
  };
  document.body.append(frame);
});
Promise.all([1300, 360].map(look)).then(views => document.body.textContent = `@@${JSON.stringify(views)}@@`);
</script>"#;

/// What the probe finds in Chromium, wide and narrow.
fn browse(page: &str) -> [Value; 2] {
    let folder = TempDir::new().unwrap();
    let probe = folder.path().join("probe.html");
    std::fs::write(&probe, PROBE.replace("PAGE", &json!(page).to_string().replace('<', "\\u003c"))).unwrap();
    let mut chromium = Command::new("chromium");
    chromium.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]);
    chromium.args(["--disable-background-networking", "--disable-component-update", "--virtual-time-budget=5000"]);
    // Chromium does not start as root with its sandbox on.
    chromium.args((probe.metadata().unwrap().uid() == 0).then_some("--no-sandbox"));
    chromium.arg(format!("--user-data-dir={}", folder.path().display())).arg("--dump-dom").arg(&probe);
    let (_, dump) = outcome(&mut chromium);
    let views = dump.split("@@").nth(1).unwrap_or_else(|| panic!("{dump}"));
    serde_json::from_str(&views.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")).expect(&dump)
}

fn solved(name: &str, inputs: &Inputs, options: Options) -> Answer {
    Spec::read(root(&format!("examples/{name}.undom"))).unwrap().solve(inputs, &options.report()).unwrap()
}

#[test]
fn the_page_folds_links_and_fits_wide_and_narrow() {
    let folder = TempDir::new().unwrap();
    let mut command = undom(root("examples"));
    command.args(["solve", "tsptw.undom", "tsptw.json", "--report"]).arg(folder.path().join("a.html"));
    let (code, said) = outcome(&mut command);
    assert_eq!(code, 0, "{said}");
    for (view, beside) in browse(&read(folder.path().join("a.html"))).iter().zip([true, false]) {
        let count = |key: &str| view[key].as_i64().unwrap();
        assert_eq!((count("overflow"), count("foreign"), count("folded"), &view["beside"]), (0, 0, 0, &json!(beside)));
        assert!(count("unfolded") > 5 && count("bars") > 5, "{view}");
        let links = view["links"].as_array().unwrap();
        assert!(links.contains(&json!("    require time' <= next.due")) && !links.contains(&Value::Null), "{view}");
        assert!(view["legends"].as_array().unwrap().contains(&json!("best cost")), "{view}");
        assert_eq!((view["headline"][0].as_str(), view["order"].as_array().unwrap().len()), (said.lines().next(), 5));
    }
}

#[test]
fn routes_machines_bins_and_start_times_are_drawn() {
    let own = |name: &str| {
        let inputs = Inputs::new().data_file(root(&format!("examples/{name}.json")));
        browse(&solved(name, &inputs, Options::new()).html())
    };
    for view in own("fleet") {
        let stops: Vec<_> =
            view["routes"].as_array().unwrap().iter().map(|points| points.as_u64().unwrap() - 2).collect();
        assert!(stops.len() > 1 && stops.iter().sum::<u64>() == 6 && view["overflow"] == 0, "{view}");
    }
    for view in own("machines") {
        assert_eq!(
            [&view["lanes"], &view["boxes"], &view["overflow"]],
            [&json!(["lathe", "mill"]), &json!(5), &json!(0)]
        );
    }
    for view in own("bins") {
        assert_eq!([&view["boxes"], &view["limits"], &view["overflow"]], [8, 3, 0]);
    }
    let shop = "given ops: table(machine: text, time: nat)\nfind start: map from ops to 0..=6\n\
        require all(start[a] + a.time <= start[b] or start[b] + b.time <= start[a] for a in ops for b in ops if a.machine == b.machine and a < b)";
    let ops = [0, 0, 1].map(|at| json!({"machine": HOSTILE[at], "time": 2}));
    let answer =
        Spec::parse("spec", shop).unwrap().solve(&Inputs::new().value("ops", &json!(ops).to_string()), &Options::new());
    let [view, _] = browse(&answer.unwrap().html());
    assert_eq!((view["lanes"].as_array().unwrap().len(), &view["boxes"], &view["foreign"]), (2, &json!(3), &json!(0)));
}

/// The guard stops row 0 once as the first and twice as the second. Rows 1 and 2 lead to the same
/// state either way round.
#[test]
fn the_page_counts_what_each_rule_removed() {
    let spec = "given xs: table(from_step: nat)\nfind order: permutation of xs\nfold x in order from step = 0 {\n\
                step' = step + 1\nrequire step * step >= x.from_step }";
    let inputs = Inputs::new().value("xs", r#"[{"from_step": 4}, {"from_step": 0}, {"from_step": 0}]"#);
    let rules = ["look-ahead", "precedence", "filter", "bound", "swaps", "covering", "free-moves"];
    let options = rules.iter().try_fold(Options::new().schema("ebfs").unwrap(), |options, rule| options.without(rule));
    let answer = Spec::parse("spec", spec).unwrap().solve(&inputs, &options.unwrap().report()).unwrap();
    let [view, _] = browse(&answer.html());
    let mut removed = view["removed"].as_object().unwrap().iter();
    assert!(removed.any(|(why, count)| why.ends_with("line 5") && count == 3), "{view}");
    assert_eq!(view["removed"]["dominance"], 1, "{view}");
}

#[test]
fn hostile_names_stay_text_in_html_and_dot() {
    let roads: Vec<_> = HOSTILE.windows(2).map(|ends| json!({"from": ends[0], "to": ends[1], "length": 1})).collect();
    let answer =
        solved("spanning-tree", &Inputs::new().json("data", json!({"roads": roads}).to_string()), Options::new());
    for view in browse(&answer.html()) {
        assert_eq!([&view["nodes"], &view["chosen"], &view["foreign"]], [&json!(HOSTILE), &json!(3), &json!(0)]);
    }
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("a.dot"), answer.dot().unwrap()).unwrap();
    let (_, drawn) = outcome(Command::new("dot").arg("-Tjson").arg(folder.path().join("a.dot")));
    let drawn: Value = serde_json::from_str(&drawn).expect(&drawn);
    let text = |node: &Value| {
        node["_ldraw_"].as_array().unwrap().iter().filter_map(|op| op["text"].as_str()).collect::<Vec<_>>().join("\n")
    };
    assert_eq!(drawn["objects"].as_array().unwrap().iter().map(text).collect::<Vec<_>>(), HOSTILE);
    assert_eq!(drawn["edges"].as_array().unwrap().len(), 3);
}

#[test]
fn hostile_names_stay_text_in_smt_lib() {
    for name in HOSTILE {
        let spec = format!(
            "given xs: table(kind: text, assert: nat) find s: subset of xs
             require sum(x.assert for x in s if x.kind != {}) <= 3 maximize sum(x.assert for x in s)",
            json!(name)
        );
        let inputs = Inputs::new().value("xs", &json!([{"id": name, "kind": name, "assert": 2}]).to_string());
        let derived =
            Spec::parse("spec", &spec).unwrap().derive(&inputs, &Options::new().without("greedy").unwrap()).unwrap();
        let scripts: String = derived.obligations().into_iter().map(|(_, script)| script).collect();
        let mentions: Vec<_> =
            scripts.lines().filter(|line| line.contains(name.rsplit(['\n', '"']).next().unwrap())).collect();
        assert!(!mentions.is_empty() && mentions.iter().all(|line| line.starts_with("; ")), "{scripts}");
        assert!(derived.verify(std::time::Duration::from_secs(60)).unwrap().passed());
    }
}

#[test]
fn a_huge_solution_makes_a_small_page_and_a_whole_dot_file() {
    let roads: Vec<_> = (1..20_000).map(|node| json!({"from": node / 3, "to": node, "length": 1})).collect();
    let inputs = Inputs::new().json("data", json!({"roads": roads, "source": 0}).to_string());
    let answer = solved("distances", &inputs, Options::new());
    let page = answer.html();
    assert!(page.len() < 100_000 && page.contains("the first 60 of its 20000 nodes"), "{}", page.len());
    assert_eq!(answer.dot().unwrap().matches(" -> ").count(), 19_999);
}
