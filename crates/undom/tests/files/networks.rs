//! GraphML, GML, NetworkX's edge lists, JSON Lines and TNTP.

use crate::{ITEMS, ROADS, case, example};

const GRAPHML: &str = r#"<?xml version='1.0' encoding='utf-8'?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="d0" for="edge" attr.name="length" attr.type="long" />
  <graph edgedefault="undirected">
    <node id="a" /> <node id="b" /> <node id="c" />
    <edge source="a" target="b"><data key="d0">3</data></edge>
    <edge source="b" target="c"><data key="d0">4</data></edge>
  </graph>
</graphml>"#;
const GML: &str = r#"graph [
  node [ id 0 label "a" ] node [ id 1 label "b" ] node [ id 2 label "c" ]
  edge [ source 0 target 1 length 3 ]
  edge [ source 1 target 2 length 4 ]
]"#;
const EDGE_LIST: &str = "a b {'length': 3}\nb c {'length': 4}\n";
const JSON_LINES: &str = "{\"from\":\"a\",\"to\":\"b\",\"length\":3}\n{\"from\":\"b\",\"to\":\"c\",\"length\":4}\n";
const TNTP: &str = "<NUMBER OF NODES> 3\t\t\n<ORIGINAL HEADER>~\tInit node\tTerm node\tLength\t;\n\
    <END OF METADATA>\t\t\n\n\
    ~\tinit_node\tterm_node\tlength\t;\n\t1\t2\t4\t;\n\t2\t3\t5\t;\n";

#[test]
fn each_format_is_told_by_its_name_or_its_contents() {
    for (name, text) in
        [("roads.graphml", GRAPHML), ("roads.gml", GML), ("roads.edgelist", EDGE_LIST), ("roads.jsonl", JSON_LINES)]
    {
        let case = case(example("spanning-tree.undom")).file(name, text).stdin(text);
        for arguments in [&format!("roads={name}"), name, "-"] {
            assert_eq!((case.cost(arguments), case.rows(arguments)), (7.0, "0 a b 3; 1 b c 4".into()), "{name}");
        }
    }
}

#[test]
fn a_weight_fills_the_one_numeric_column() {
    for text in
        [GRAPHML.replace("length", "weight"), GML.replace("length", "value"), EDGE_LIST.replace("length", "weight")]
    {
        assert_eq!(case(example("spanning-tree.undom")).stdin(text).cost("-"), 7.0);
    }
}

#[test]
fn undirected_edges_go_both_ways_in_a_digraph() {
    let (both, one) = ("0 a b 3; 1 b a 3; 2 b c 4; 3 c b 4", "0 a b 3; 1 b c 4");
    for (text, rows) in [
        (GRAPHML.into(), both),
        (GML.into(), both),
        (GRAPHML.replace("undirected", "directed"), one),
        (GML.replace("\n]", "\ndirected 1 ]"), one),
        (GRAPHML.replace("target=\"c\"", "target=\"c\" directed=\"true\""), "0 a b 3; 1 b a 3; 2 b c 4"),
    ] {
        assert_eq!(case(ROADS).stdin(text).rows("-"), rows);
    }
}

#[test]
fn graphml_has_defaults_escapes_drawings_and_inner_graphs() {
    let text = r#"<graphml><key id="k" attr.name="length"><default>9</default></key><key id="y" for="node"/>
        <key id="r" for="edge" attr.name="length" attr.type="double"/>
        <graph edgedefault="directed"><data key="k">1</data>
        <node id="A&amp;B"><data key="y"><shape><node/></shape></data>
        <graph edgedefault="directed"><node id="&#233;"/></graph></node>
        <edge id="x" source="A&amp;B" target="é"/>
        <edge id="y" source="é" target="é"><data key="r"><![CDATA[2.5]]></data></edge>
        </graph></graphml>"#;
    assert_eq!(case(ROADS).stdin(text).rows("-"), "x A&B é 9; y é é 2.5");
    assert_eq!(case(ROADS).stdin(text.replace("edge id=\"y\"", "edge id=\"x\"")).rows("-"), "0 A&B é 9; 1 é é 2.5");
}

#[test]
fn gml_nodes_are_called_by_their_labels_if_each_has_its_own() {
    let text = "Creator \"me\" # a comment\ngraph\n[ directed 1 \
        node [ id 7 label \"Z&#252;rich\" graphics [ x 1 line [ y 2 ] ] ]\n\
        node [ id 8 label \"A&B\" ] edge [ source 7 target 8 length 1.5E1 ] ]";
    assert_eq!(case(ROADS).stdin(text).rows("-"), "0 Zürich A&B 15");
    let twins = case(ROADS).stdin(text.replace("A&B", "Zürich"));
    assert_eq!(twins.rows("-"), "0 7 8 15");
    twins.tells("-", &["called by their `id`"]);
}

#[test]
fn an_attribute_of_the_nodes_is_an_array() {
    let spec =
        "given g: graph()\ngiven prize: nat[g.nodes]\nfind z: subset of g.nodes\nmaximize sum(prize[n] for n in z)";
    let text = "graph [ node [ id 1 prize 4 ] node [ id 2 prize 5 ] ]";
    assert_eq!(case(spec).stdin(text).cost("-"), 9.0);
    case(spec).stdin(text.replace("prize 5", "")).refuses("-", &["this node has no `prize`"]);
    let table = "given t: table(prize: nat)\nfind z: subset of t\nmaximize size(z)";
    assert_eq!(case(table).stdin(text).rows("-"), "1 4; 2 5");
}

#[test]
fn an_edge_list_has_what_python_prints() {
    for (text, rows) in [
        ("a b {'name': \"it's, {odd}: yes\", 'length': np.float64(2.5), 'via': [1, 2]}\n", "0 a b 2.5"),
        ("# saved\n(0, 1) (1, 1) {'length': 1}\n", "0 (0, 1) (1, 1) 1"),
        ("New York,O'Hare,{'length': 1}\n", "0 New York O'Hare 1"),
    ] {
        assert_eq!(case(ROADS).stdin(text).rows("-"), rows);
    }
    assert_eq!(case(ROADS).stdin("1 2 {}\n").rows("- --column roads.length=1"), "0 1 2 1");
}

#[test]
fn json_lines_fill_a_table() {
    let text = "{\"value\": 1, \"weight\": \"2\"}\n\n{\"weight\": 4, \"value\": 3, \"x\": [{}]}\n[5, 6]";
    for name in ["in.ndjson", "in.json", "in.txt"] {
        assert_eq!(case(ITEMS).file(name, text).rows(name), "0 1 2; 1 3 4; 2 5 6");
    }
    assert_eq!(case(ITEMS).file("in.jsonl", "[\n{\"value\": 1, \"weight\": 2}\n]").rows("in.jsonl"), "0 1 2");
    case(ITEMS).file("in.jsonl", "\n").refuses("in.jsonl", &["in.jsonl is empty"]);
}

#[test]
fn tntp_has_a_link_on_each_line() {
    let old = "<NUMBER OF LINKS> 2\n<END OF METADATA>\n\
        ~ Tail  Head  Capacity (veh/h)  Length (ft)  Free Flow Time (min) ;\n\
        1 2 9 4 1;\n~ a comment\n2 3 9 5 1;\n";
    let bare = "<END OF METADATA>\n1 2 9 4 1 0 0 0 0 1 ;\n2 3 9 5 1 0 0 0 0 1 ;\n";
    for text in [TNTP, old, bare] {
        let case = case(example("shortest-path.undom")).file("roads.tntp", text).stdin(text);
        assert_eq!(case.cost("roads=roads.tntp source=1 target=3"), 9.0, "{text}");
        assert_eq!(case.solve("- source=3 target=1")["status"], "infeasible");
    }
    assert_eq!(case(ROADS).stdin(TNTP.replace("\t3\t", "\t700\t")).rows("-"), "0 1 2 4; 1 2 700 5");
}

#[test]
fn tntp_zones_that_no_route_may_pass_are_told_of() {
    let text = format!("<FIRST THRU NODE> 2\n{TNTP}");
    case(ROADS).stdin(text.clone()).tells("-", &["not used: first_thru_node"]);
    let spec = format!("given first_thru_node: nat\n{}", ROADS.replace("size(z)", "first_thru_node"));
    let case = case(spec).stdin(text);
    assert_eq!((case.cost("-"), case.notes("-")), (2.0, String::new()));
}

#[test]
fn tntp_has_trips_and_nodes_too() {
    let trips = "<NUMBER OF ZONES> 2\n<END OF METADATA>\n\nOrigin \t1\n 1 : 0.0;  2 : 6.5;\n\nOrigin 2\n 1 : 3;\n";
    for column in ["flow", "demand"] {
        assert_eq!(case(ROADS.replace("length", column)).stdin(trips).rows("-"), "0 1 1 0; 1 1 2 6.5; 2 2 1 3");
    }
    let places = case("given t: table(x: real)\nfind z: subset of t\nmaximize size(z)");
    assert_eq!(places.file("in.tntp", "Node\tX\tY\t;\n4\t0.5\t1\t;\n").rows("in.tntp"), "4 0.5");
}

#[test]
fn a_wrong_file_is_refused_with_its_place() {
    for (name, text, parts) in [
        (
            "in.graphml",
            GRAPHML.replace("<data key=\"d0\">4</data>", ""),
            ["in.graphml:7:5", "this edge has no `length`"],
        ),
        ("in.graphml", GRAPHML.replace("target=\"c\"", "target=\"d\""), ["in.graphml:7:5", "found `d`"]),
        ("in.graphml", GRAPHML.replace(">4<", ">x<"), ["in.graphml:7:48", "a number, found `x`"]),
        ("in.graphml", GRAPHML.replace("</graph>", ""), ["in.graphml:9:1", "this is not XML"]),
        ("in.graphml", GRAPHML.replace("  </graph>\n</graphml>", ""), ["in.graphml", "cut short"]),
        ("in.graphml", GRAPHML.replace("</graph>", "<hyperedge/></graph>"), ["in.graphml:8:3", "hyperedge"]),
        ("in.graphml", GRAPHML.replace("</graph>", "</graph><graph/>"), ["in.graphml:8:11", "a second graph"]),
        ("in.gml", GML.replace("target 2", "target 3"), ["in.gml:4:26", "the `id` of a node, found `3`"]),
        ("in.gml", GML.replace("source 1", ""), ["in.gml:4:3", "this edge has no `source`"]),
        ("in.gml", GML.replace("\n]", ""), ["in.gml:4:", "a key or `]`, found nothing"]),
        ("in.edgelist", format!("{EDGE_LIST}c d {{}}"), ["in.edgelist:3:1", "no column `length`"]),
        ("in.edgelist", format!("{EDGE_LIST}c d e {{}}"), ["in.edgelist:3:1", "names with spaces"]),
        ("in.jsonl", format!("{JSON_LINES}{{\"from\": 1,"), ["in.jsonl:3:", "this is not JSON"]),
        ("in.jsonl", format!("{JSON_LINES}{{\"from\": 1}}"), ["in.jsonl:3:1", "this row has no `to`"]),
        ("in.tntp", format!("<NUMBER OF LINKS> 3\n{TNTP}"), ["in.tntp, line 1", "expected 3 links"]),
        ("in.tntp", format!("{TNTP}3 1 ;"), ["in.tntp:8:1", "expected 3 fields, found 2"]),
        ("in.tntp", TNTP.replace("\tlength", "\ttoll\tlength"), ["in.tntp, line 5", "does not fit the rows"]),
    ] {
        case(ROADS).file(name, text).refuses(name, &parts);
    }
}
