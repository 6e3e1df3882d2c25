"""The rest of the package: diagnostics, derivations, DyPDL, the command, the examples and the docs."""

import doctest
import html
import itertools
import json
import math
import pickle
import re
import subprocess
import sys
from pathlib import Path

import pytest
from common import EXAMPLES, ROOT, data, spec

import undom

sys.path.insert(0, str(EXAMPLES))
import column_generation as routing


def command(*arguments, cwd=None):
    program = Path(sys.executable).with_name("undom")
    return subprocess.run([program, *arguments], cwd=cwd, capture_output=True, text=True, check=False)


def test_an_error_has_the_commands_diagnostic(tmp_path):
    file = tmp_path / "wrong.undom"
    file.write_text(spec("knapsack").replace("i.weight", "i.wieght"))
    with pytest.raises(undom.Error) as raised:
        undom.Spec(file)
    error, run = pickle.loads(pickle.dumps(raised.value)), command("solve", file)
    assert (run.returncode, run.stderr) == (2, f"{error}\n")
    assert (error.file, error.line, error.hints[0]) == (str(file), 6, "did you mean `weight`?")


def test_a_false_claim_has_its_own_exception():
    with pytest.raises(undom.ClaimError):
        undom.solve(spec("knapsack") + "claim law capacity < 0", data("knapsack"))


def test_a_result_is_the_commands_answer(tmp_path):
    assert command("examples", "tsptw", cwd=tmp_path).returncode == 0
    printed = json.loads(command("solve", "tsptw.undom", "tsptw.json", "--json", cwd=tmp_path).stdout)
    result = undom.solve(spec("tsptw"), data("tsptw"), memory_limit="4G", report=True)
    assert result.to_dict() | {"stats": None} == printed | {"stats": None}
    assert result.stats.keys() == printed["stats"].keys()
    assert f"{result}\n" == command("solve", "tsptw.undom", "tsptw.json", cwd=tmp_path).stdout
    assert "Derivations" in result.html() and "digraph" in result.dot()


def test_infinite_costs_and_no_solution():
    result = undom.solve("given t: table(x: nat)\nfind z: subset of t\nmaximize min(r.x for r in z)", {"t": [[1]]})
    assert result.cost == math.inf
    result = undom.solve(spec("knapsack") + "require size(packed) > 99", data("knapsack"))
    assert (result.status, result.cost, result.solution, result.solutions) == ("infeasible", None, None, [])


def test_a_verdict_names_the_line():
    verdict = undom.check(spec("knapsack"), {"items": [(1, 9)], "capacity": 8}, {"packed": [0]})
    assert (bool(verdict), verdict.status, verdict.line) == (False, "infeasible", 6)


def test_a_derivation_shows_as_its_report_and_the_specs_text_stays_text():
    derivation = undom.derive(spec("spanning-tree") + '# "></iframe><script>alert(1)</script>\n')
    assert derivation.schema == "greedy" and "Kruskal" in str(derivation) and "take(" in derivation.stage("kernel")
    (page,) = re.fullmatch(r'<iframe sandbox [^<>]* srcdoc="([^"<>]*)"></iframe>', derivation._repr_html_()).groups()
    assert html.unescape(page) == derivation.html() and "<script" not in derivation.html()
    assert undom.derive(spec("spanning-tree"), without="greedy").schema != "greedy"


def test_dypdl(tmp_path):
    files = [ROOT / "crates/undom/tests/dypdl/models" / name for name in ("errands.yaml", "errands-problem.yaml")]
    printed = json.loads(command("solve", *files, "--json").stdout)
    for model in (undom.load_dypdl(*files), undom.Model(*(file.read_text() for file in files))):
        seen = []
        result = model.solve(callback=seen.append)
        assert (result.cost, result.solution, seen[-1].cost) == (printed["cost"], printed["solution"], printed["cost"])
        assert "dominance" in model.derive().rules
    steps = [{"name": step["move"], "parameters": {"to": step["to"]}} for step in result.solution["moves"]]
    (tmp_path / "solution.yaml").write_text(json.dumps({"transitions": steps}))
    assert model.check(tmp_path / "solution.yaml").cost == result.cost


@pytest.mark.parametrize(("seed", "columns"), list(itertools.product(range(4), [1, 5])))
def test_column_generation_reaches_the_lp_over_all_routes(seed, columns):
    instance = routing.random_instance(customers=9, seed=seed)
    sizes = range(1, instance.capacity // min(instance.demand[1:]) + 1)
    loads = (group for size in sizes for group in itertools.combinations(range(1, 10), size))
    fitting = (group for group in loads if instance.demand[list(group)].sum() <= instance.capacity)
    every = [route for group in fitting for route in itertools.permutations(group)]
    value, routes = routing.relax(instance, undom.Spec(routing.PRICING), columns)
    assert value == pytest.approx(routing.master(instance, every)[0], abs=1e-5)
    assert set(routes) < set(every)


def test_the_examples_in_the_docs(monkeypatch):
    monkeypatch.chdir(ROOT)
    assert doctest.testmod(undom) == (0, 3)
    for page in ("docs/python.md", "README.md"):
        blocks = "\n".join(re.findall(r"```pycon\n(.*?)```", (ROOT / page).read_text(), re.DOTALL))
        failed, tried = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(blocks, {}, page, page, 0))
        assert failed == 0 < tried


def test_the_editors_grammar_colours_every_word_that_the_language_defines():
    grammar = json.loads((ROOT / "editors/vscode/undom.tmLanguage.json").read_text())
    rules = [(re.compile(rule["match"]), rule["name"]) for rule in grammar["patterns"]]

    def scope(text):
        return next((name for pattern, name in rules if pattern.match(text)), "")

    def listed(file, constant):
        source = (ROOT / "crates/undom/src" / file).read_text()
        return re.search(rf"const {constant}: .*? =(.*?)\];", source, re.DOTALL).group(1)

    for file, constant in [("syntax/lexer.rs", "KEYWORDS"), ("syntax/statements.rs", "STATEMENTS")]:
        for word in re.findall(r'"(\w+)"', listed(file, constant)):
            assert scope(f"{word} x").startswith(("keyword", "constant")), word
    for word in re.findall(r'"(\w+)"', listed("syntax/statements.rs", "RESULTS")):
        assert scope(f"{word} {dict(map='from', path='in', walk='in').get(word, 'of')} x").startswith("storage"), word
    for word in re.findall(r'\(\s*"(\w+)",', listed("spec/calls.rs", "BUILT_IN")):
        assert scope(f"{word}(x)").startswith("support.function"), word
    assert [scope(text).split(".")[0] for text in ("# if", '"a#b"', "1_000", "t' =", "format")] == [
        *("comment", "string", "constant", "variable", ""),
    ]
