//! Formats that are not read are named, with what to do.

use crate::{ROADS, SUM, case};

#[test]
fn a_binary_format_is_named_by_its_first_bytes() {
    let tar = [&[0; 257][..], b"ustar"].concat();
    for (bytes, parts) in [
        (&b"PAR1\x15\x04\x15\x18"[..], ["a Parquet file", "the Python package"]),
        (b"ARROW1\0\0", ["Arrow or Feather", "pyarrow"]),
        (b"\x89HDF\r\n\x1A\n", ["HDF5", "h5py"]),
        (b"\x93NUMPY\x01\0", ["NumPy", "numpy.load"]),
        (b"\x80\x04\x95", ["pickle", "pickle.load"]),
        (b"SQLite format 3\0", ["SQLite", "read_sql"]),
        (b"\0\0\x27\x0A\0\0", ["shapefile", "geopandas"]),
        (b"\0\0\0\x0D\x0A\x09OSMHeader", ["OpenStreetMap PBF", "GraphML"]),
        (b"\xFD7zXZ\0", ["xz", "unpack it"]),
        (&tar, ["tar archive", "unpack it"]),
    ] {
        case(ROADS).file("roads.data", bytes).refuses("roads=roads.data", &parts);
    }
    case(ROADS).file("in.npz", b"PK\x03\x04").refuses("in.npz", &["in.npz is a NumPy file"]);
    case(ROADS).file("in.zip", b"PK\x03\x04").refuses("in.zip", &["archive"]);
}

#[test]
fn a_text_format_is_named_by_its_first_lines() {
    for (text, kind) in [
        ("NAME x\nROWS\n N COST\nCOLUMNS\n x COST 1\nENDATA\n", "MPS"),
        ("Minimize\n obj: x\nSubject To\n c: x >= 1\nEnd\n", "LP"),
        ("<?xml version=\"1.0\"?>\n<osm version=\"0.6\"/>", "OpenStreetMap"),
        ("<?xml version=\"1.0\"?>\n<gexf/>", "GEXF"),
        ("*Vertices 2\n*Edges\n1 2 1\n", "Pajek"),
        ("digraph G {\n a -> b;\n}\n", "Graphviz"),
        ("c sat\np cnf 2 1\n1 -2 0\n", "CNF"),
    ] {
        case(ROADS).stdin(text).refuses("-", &[kind, "which undom does not read", "help"]);
    }
}

#[test]
fn text_that_only_looks_like_another_format_is_read() {
    for name in ["in.csv", "in.mat", "in.lp"] {
        assert_eq!(case(SUM).file(name, "PAR1,w\n1,5\n").cost(name), 5.0);
    }
}
