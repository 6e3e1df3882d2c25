"""Graphs from NetworkX and SciPy, and from lists of edges."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from ._errors import refusal
from ._foreign import is_a, is_sparse
from ._names import Names, Positions
from ._sheets import Sheet, folded, from_rows, is_collection, listed, sheet


@dataclasses.dataclass
class Network:
    edges: Sheet
    nodes: list[Any] | None = None
    # Present where the edges have labels that are not ids.
    edge_names: Names | None = None
    # From NetworkX or SciPy: its nodes have an order, and its `weight` fills the spec's one numeric column.
    is_from_library: bool = False


def _with_attributes(given: str, nodes: list[Any] | None, edges: list[Any], mirrored: bool, directed: bool) -> Network:
    """Each edge is its ends, perhaps a key, and a dict."""
    if mirrored:
        edges = edges + [(v, u, *rest) for u, v, *rest in edges if u != v]
    rows = from_rows(given, [edge[-1] for edge in edges], [])
    own = {name: cells for name, cells in rows.columns.items() if folded(name) not in ("id", "from", "to")}
    rows.columns = {"from": [edge[0] for edge in edges], "to": [edge[1] for edge in edges], **own}
    return Network(rows, nodes, Positions(lambda: [edge[:-1] for edge in edges], not directed), is_from_library=True)


def _link(link: Mapping[str, Any]) -> tuple[Any, ...]:
    """An edge of NetworkX's node-link data."""
    ends = [link.get("source", link.get("from", ...)), link.get("target", link.get("to", ...))]
    return (*ends, *([link["key"]] if "key" in link else []), link)


def _nodes(nodes: Any) -> list[Any]:
    if is_a(nodes, "pandas", "DataFrame"):
        return listed(nodes.get("id", nodes.index))
    nodes = listed(nodes) if is_collection(nodes) else range(nodes)
    return [node.get("id") if isinstance(node, Mapping) else node for node in nodes]


def _from_sparse(given: str, matrix: Any, directed: bool) -> Network:
    """Every stored entry is an edge, a zero too."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise refusal(f"the matrix for the graph `{given}` has the shape {matrix.shape}, and is not square")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    if matrix.format in ("bsr", "dia"):
        # These formats pad their blocks with zeros.
        entries.eliminate_zeros()
    tails, heads, weights = entries.row.tolist(), entries.col.tolist(), entries.data.tolist()
    if not directed:
        # A symmetric pair is one edge.
        triples = list(zip(tails, heads, weights, strict=True))
        above = {triple for triple in triples if triple[0] < triple[1]}
        kept = [(u, v, weight) for u, v, weight in triples if (v, u, weight) not in above]
        tails, heads, weights = ([triple[at] for triple in kept] for at in range(3))
    names = Positions(lambda: list(zip(tails, heads, strict=True)), either_way=not directed)
    edges = Sheet(len(tails), {"from": tails, "to": heads, "weight": weights})
    return Network(edges, list(range(matrix.shape[0])), names, is_from_library=True)


def network(given: str, graph: Any, directed: bool, order: list[str], headings: list[str]) -> Network:
    if is_a(graph, "networkx", "Graph"):
        listing = graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True)
        return _with_attributes(given, list(graph), list(listing), directed and not graph.is_directed(), directed)
    if is_sparse(graph):
        return _from_sparse(given, graph, directed)
    nodes = None
    if isinstance(graph, Mapping) and ("edges" in graph or "links" in graph):
        nodes = None if graph.get("nodes") is None else _nodes(graph["nodes"])
        whole, graph = graph, graph["edges"] if "edges" in graph else graph["links"]
        if "directed" in whole:
            edges = list(map(_link, graph))
            return _with_attributes(given, nodes, edges, directed and not whole["directed"], directed)
    elif is_a(graph, "numpy", "ndarray") and graph.ndim == 2 and graph.shape[0] == graph.shape[1]:
        raise refusal(
            f"the square array for `{given}` could be a list of edges or an adjacency matrix",
            "for edges, pass `array.tolist()`; for a matrix whose zeros are no edges, `scipy.sparse.csr_array(array)`",
        )
    if isinstance(graph, Mapping) and graph and all(isinstance(key, tuple) and len(key) == 2 for key in graph):
        rows = from_rows(given, list(graph.values()), order)
        rows.columns |= {"from": [u for u, _ in graph], "to": [v for _, v in graph]}
        return Network(rows, nodes, Positions(lambda: list(graph), either_way=not directed))
    if not hasattr(graph, "items") and not hasattr(graph, "dtype"):
        graph = list(graph)
        if graph and all(type(edge) is tuple and len(edge) in (3, 4) and type(edge[-1]) is dict for edge in graph):
            return _with_attributes(given, nodes, graph, False, directed)
    return Network(sheet(given, graph, ["from", "to", *order], ["from", "to", *headings]), nodes)
