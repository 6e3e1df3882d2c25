//! Formats that undom does not read. Each is named, with what to do, since read as text it would give
//! a baffling error.

use crate::diagnostic::{Error, Result};
use crate::read::decode;

/// How much of a file tells what it is. A tar archive has its mark furthest in.
pub(super) const TELLING_BYTES: usize = 512;

const UNPACK: &str = "unpack it, or pipe it in and write `-` for its name";
const EXTRACT: &str = "unpack it, and name the files that were in it";
const MODEL: &str =
    "undom takes no constraint matrix: write the problem as a spec, and give it the numbers as CSV or JSON";

/// What to do about a format.
#[derive(Clone, Copy)]
enum Advice {
    /// Load it with this Python function.
    Load(&'static str),
    Other(&'static str),
}

use Advice::{Load, Other};

struct Binary {
    /// What follows "FILE is".
    kind: &'static str,
    /// Any of these, at its offset, gives the format away.
    marks: &'static [(usize, &'static [u8])],
    extensions: &'static [&'static str],
    advice: Advice,
}

const fn binary(
    kind: &'static str,
    marks: &'static [(usize, &'static [u8])],
    extensions: &'static [&'static str],
    advice: Advice,
) -> Binary {
    Binary { kind, marks, extensions, advice }
}

const BINARY: [Binary; 23] = [
    binary("a Parquet file", &[(0, b"PAR1")], &["parquet"], Load("pandas.read_parquet")),
    binary(
        "an Arrow or Feather file",
        &[(0, b"ARROW1"), (0, b"FEA1")],
        &["arrow", "arrows", "feather"],
        Load("pyarrow"),
    ),
    binary("an ORC file", &[], &["orc"], Load("pandas.read_orc")),
    binary("an Avro file", &[(0, b"Obj\x01")], &["avro"], Load("fastavro")),
    binary("a MATLAB file", &[(0, b"MATLAB ")], &["mat"], Load("scipy.io.loadmat")),
    binary("an HDF5 file", &[(0, b"\x89HDF")], &["h5", "hdf5", "omx"], Load("h5py")),
    binary("a NetCDF file", &[(0, b"CDF\x01"), (0, b"CDF\x02")], &["nc"], Load("xarray.open_dataset")),
    binary("a NumPy file", &[(0, b"\x93NUMPY")], &["npy", "npz"], Load("numpy.load")),
    binary(
        "a Python pickle",
        &[(0, b"\x80\x02"), (0, b"\x80\x03"), (0, b"\x80\x04"), (0, b"\x80\x05")],
        &["pkl", "pickle", "gpickle"],
        Load("pickle.load"),
    ),
    binary("an SQLite database", &[(0, b"SQLite format 3")], &["sqlite"], Load("pandas.read_sql")),
    binary("a DuckDB database", &[(8, b"DUCK")], &["duckdb"], Load("duckdb")),
    binary("a Stata file", &[(0, b"<stata_dta>")], &["dta"], Load("pandas.read_stata")),
    binary("an SPSS file", &[(0, b"$FL2")], &["sav"], Load("pandas.read_spss")),
    binary(
        "an R data file",
        &[(0, b"RDX"), (0, b"X\n\0\0\0")],
        &["rds", "rdata", "rda"],
        Other("save it from R with `write.csv`"),
    ),
    binary("a shapefile", &[(0, b"\0\0\x27\x0A")], &["shp", "shx", "dbf"], Load("geopandas.read_file")),
    binary(
        "an OpenStreetMap PBF file",
        &[(6, b"OSMHeader")],
        &["pbf"],
        Other("build its road network with pyrosm or OSMnx, and save that as GraphML"),
    ),
    binary("a PDF document", &[(0, b"%PDF-")], &["pdf"], Other("copy its table into a CSV file or a workbook")),
    binary("a tar archive", &[(257, b"ustar")], &["tar"], Other(EXTRACT)),
    binary("a 7-Zip or RAR archive", &[(0, b"7z\xBC\xAF"), (0, b"Rar!\x1A")], &["7z", "rar"], Other(EXTRACT)),
    binary("a zip archive", &[], &["zip"], Other(EXTRACT)),
    binary("compressed with bzip2, not with gzip", &[(4, b"1AY&SY")], &["bz2"], Other(UNPACK)),
    binary("compressed with xz, not with gzip", &[(0, b"\xFD7zXZ\0")], &["xz", "lzma"], Other(UNPACK)),
    binary(
        "compressed with zstd, lz4 or compress, not with gzip",
        &[(0, b"\x28\xB5\x2F\xFD"), (0, b"\x04\x22\x4D\x18"), (0, b"\x1F\x9D")],
        &["zst", "lz4"],
        Other(UNPACK),
    ),
];

fn refusal(file: &str, kind: &str, advice: Advice) -> Error {
    Error::new(format!("{file} is {kind}, which undom does not read")).hint(match advice {
        Load(loader) => {
            format!("load it in Python with `{loader}`, and pass it to the Python package `undom` or save it as CSV")
        }
        Other(advice) => advice.to_owned(),
    })
}

/// Refuses a file whose first bytes, or else whose name, are those of a known binary format.
pub(super) fn refuse_binary(file: &str, extension: &str, start: &[u8]) -> Result<()> {
    // A CSV file may begin with `PAR1` too, but has no control codes.
    let has_control = start.iter().any(|&byte| byte.is_ascii_control() && !byte.is_ascii_whitespace());
    let has_mark = |&(at, mark): &(usize, &[u8])| {
        let could_be_text = mark.iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b' ');
        start.get(at..).is_some_and(|rest| rest.starts_with(mark)) && (has_control || !could_be_text)
    };
    let marked = BINARY.iter().find(|format| format.marks.iter().any(has_mark));
    let is_binary = has_control && decode::marked(start).is_none();
    let named = || BINARY.iter().find(|format| is_binary && format.extensions.contains(&extension));
    marked.or_else(named).map_or(Ok(()), |format| Err(refusal(file, format.kind, format.advice)))
}

/// Refuses a text in a known format, which its first lines tell.
pub(super) fn refuse_text(file: &str, extension: &str, head: &str) -> Result<()> {
    let lower = head.to_lowercase();
    let lines = || lower.lines().map(str::trim).filter(|line| !line.is_empty());
    let has_line = |texts: &[&str]| lines().any(|line| texts.contains(&line));
    let first = lines().find(|line| !line.starts_with(['#', '%', '/'])).unwrap_or_default();
    let is_dot = ["graph", "digraph", "strict"].contains(&first.split([' ', '{']).next().unwrap_or_default())
        && first.contains('{');
    let (kind, advice) = match first.as_bytes() {
        [b'<', ..] if lower.contains("<osm") => {
            ("an OpenStreetMap file", Other("build its road network with OSMnx, and save that as GraphML"))
        }
        [b'<', ..] if lower.contains("<gexf") => ("a GEXF file", Load("networkx.read_gexf")),
        [b'<', ..] if lower.contains("<html") => {
            ("a web page", Other("if it was meant to be a download, fetch the raw file"))
        }
        [b'<', b'?', b'x', b'm', b'l', ..] => ("XML other than GraphML", Load("pandas.read_xml")),
        _ if first.starts_with("*vertices") || first.starts_with("*network") => {
            ("a Pajek file", Load("networkx.read_pajek"))
        }
        _ if is_dot => ("a Graphviz file", Load("networkx.nx_pydot.read_dot")),
        _ if has_line(&["rows"]) && (has_line(&["columns"]) || extension == "mps") => {
            ("a model in MPS format", Other(MODEL))
        }
        _ if has_line(&["subject to", "s.t."])
            || extension == "lp" && (lower.contains("min") || lower.contains("max")) =>
        {
            ("a model in LP format", Other(MODEL))
        }
        _ if lines().any(|line| line.starts_with("p cnf ") || line.starts_with("p wcnf ")) => {
            ("a formula in DIMACS CNF", Other("write the problem as a spec, and give it the clauses as CSV or JSON"))
        }
        _ if matches!(extension, "yaml" | "yml" | "toml") => ("YAML or TOML", Other("save the data as JSON")),
        _ if first.starts_with("version https://git-lfs") => {
            ("a Git LFS pointer", Other("fetch the file itself with `git lfs pull`"))
        }
        _ => return Ok(()),
    };
    Err(refusal(file, kind, advice))
}
