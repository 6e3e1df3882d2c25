//! Files as people, Windows and spreadsheets save them.

use std::io::Write;

use crate::{Case, ITEMS, ROADS, case};

const CLEAN: &str = "id,value,weight\nZürich,1200,2.5\nLa Brévine,7,0.125\n";
const READ: &str = "Zürich 1200 2.5; La Brévine 7 0.125";

fn items(contents: impl AsRef<[u8]>) -> Case {
    case(ITEMS).file("in.csv", contents)
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn latin(text: &str) -> Vec<u8> {
    text.chars().map(|c| c as u8).collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn every_layout_gives_the_clean_result() {
    for text in [
        CLEAN,
        &CLEAN.replace('\n', "\r\n"),
        &CLEAN.replace('\n', "\r"),
        &CLEAN.replace(',', "\t"),
        &CLEAN.replace(',', "|"),
        &CLEAN.replace(',', " , "),
        &CLEAN.replace('\n', ",,\n"),
        &CLEAN.replace('\n', "\n\n,,\n"),
        &format!("{}\u{1A}", CLEAN.trim_end()),
        &format!("Stock, by value\nExported 2024-05-01\n\n{CLEAN}"),
        &format!("# a comment\n{CLEAN}# another\n"),
        "id;value;weight\nZürich;1.200;2,5\nLa Brévine;7;0,125\n",
        "sep=;\nid;value;weight\nZürich;1 200;2,5\nLa Brévine;7,0;0,125\n",
        "id,value,weight\nZürich,\"1,200\",2.5\n \"La Brévine\",+7,1.25E-1\n",
        ",Weight,note,ID,VALUE\n0,2.5,\"two\nlines\",Zürich,1200.0\n1,.125,,La Brévine,7\n",
        "id,value,weight\nZürich,1200,2.5\nid,value,weight\nLa Brévine,7,0.125\n",
        "Zürich,1200,2.5\nLa Brévine,7,0.125\n",
    ] {
        assert_eq!(items(text).rows("items=in.csv"), READ, "{text:?}");
    }
}

#[test]
fn every_encoding_gives_the_clean_result() {
    let marked = format!("\u{FEFF}{CLEAN}");
    let sixteen = [&marked, CLEAN].map(|text| [u16::to_le_bytes, u16::to_be_bytes].map(|order| utf16(text, order)));
    for bytes in sixteen.concat().into_iter().chain([marked.into_bytes(), latin(CLEAN), gzip(CLEAN.as_bytes())]) {
        assert_eq!(items(&bytes).rows("items=in.csv"), READ, "{bytes:?}");
        assert_eq!(case(ITEMS).stdin(bytes).rows("items=-"), READ);
    }
}

#[test]
fn a_guessed_code_page_is_told_and_can_be_named() {
    let case = items(b"id,value,weight\n\xA3\xF3d\x9F,1,1\n");
    assert!(case.solve("items=in.csv")["notes"][0].as_str().unwrap().contains("--encoding"));
    assert_eq!(case.rows("items=in.csv --encoding windows-1250"), "Łódź 1 1");
    case.refuses("items=in.csv --encoding klingon", &["no encoding `klingon`"]);
}

#[test]
fn the_encoding_and_the_line_ends_may_show_late_in_a_file() {
    let text = format!("from,to,length\r\n{}Zürich,Genève,2\r\n", "a,b,1\r\n".repeat(70_000));
    let spec = "given roads: digraph(length: nat)\ngiven a, b: roads.nodes\nfind z: path in roads from a to b";
    assert_eq!(case(spec).file("in.csv", latin(&text)).rows("in.csv a=Zürich b=Genève"), "70000 Zürich Genève 2");
    case(spec).file("in.csv", text + "c,d,x").refuses("in.csv a=a b=b", &["in.csv:70003:5"]);
}

#[test]
fn a_guess_at_a_specs_code_page_is_told() {
    let spec = format!("# Größe\n{ITEMS}");
    let notes = |bytes: Vec<u8>| case(bytes).solve("items=[]")["notes"].to_string();
    assert!(notes(latin(&spec)).contains("spec.undom is not UTF-8"));
    assert_eq!(notes(spec.into()), "null");
}

#[test]
fn specs_are_decoded_too() {
    let spec = format!("# Größe\n{ITEMS}").replace('\n', "\r\n");
    for bytes in [latin(&spec), utf16(&format!("\u{FEFF}{spec}"), u16::to_le_bytes), format!("\u{FEFF}{spec}").into()] {
        assert_eq!(case(bytes).file("in.csv", CLEAN).rows("in.csv"), READ);
    }
}

#[test]
fn a_number_that_reads_two_ways_needs_the_option() {
    let case = items("value;weight\n1;1.250\n");
    case.refuses("items=in.csv", &["in.csv:2:3", "`1.250` could be a fraction", "--decimal"]);
    assert_eq!(case.rows("items=in.csv --decimal point"), "0 1 1.25");
    assert_eq!(case.rows("items=in.csv --decimal comma"), "0 1 1250");
    items("value;weight\n1.000;1\n").refuses("items=in.csv", &["`1.000` could be"]);
    items("value,weight\n1,\"1,250\"\n").refuses("items=in.csv", &["`1,250` could be"]);
}

#[test]
fn a_first_row_that_could_be_data_needs_the_option() {
    let case = case(ROADS).file("in.csv", "a,b\nb,c\nu,v\n");
    case.refuses("in.csv --column roads.length=1", &["in.csv:1:1", "--header no"]);
    assert_eq!(case.rows("in.csv --column roads.length=1 --header no"), "0 a b 1; 1 b c 1; 2 u v 1");
}

#[test]
fn damage_is_refused_with_its_place() {
    for (bytes, parts) in [
        (&b"value,weight,note\n1,2,\"open\n3,4,x\n"[..], ["in.csv, line 2", "never closes"]),
        (b"value,weight\n\n\n1,2,5\n", ["in.csv:4:1", "expected 2 fields, found 3"]),
        (b"value,weight\n1\n", ["in.csv:2", "expected a number, found nothing"]),
        (b"id,value,weight\na,1,2\nTotal,1,2\n", ["in.csv:3:1", "looks like a total"]),
        (b"value,weight\n1,\x002\n", ["in.csv, line 2", "zero byte"]),
        (b"\xEF\xBB\xBFid,value,weight\n\xFC,1,2\n", ["in.csv, line 2", "not UTF-8"]),
        (b"id,value,weight\n\xC3\xA9t\xC3\xA9 \xC3\xA0,1,2\n\xFC,1,2\n", ["in.csv, line 3", "not UTF-8"]),
        (b"BZh91AY&SY", ["in.csv", "not with gzip"]),
        (&gzip(CLEAN.as_bytes())[..40], ["cannot read", "in.csv"]),
        (b"", ["in.csv", "is empty"]),
    ] {
        items(bytes).refuses("items=in.csv", &parts);
    }
}
