"""Graphs, from NetworkX, matrices, lists and dicts to the text of --graph, and back."""
from __future__ import annotations

import numbers
import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from ._numbers import as_typed, is_list, read_number


class Written(NamedTuple):
    text: str
    sites: int = 0  # if the graph states their number
    warnings: tuple[str, ...] = ()


def _typed(number: Any) -> str:
    """An adjacency matrix may hold truth values."""
    return str(int(number)) if type(number).__name__ in ("bool", "bool_") else as_typed(number)


def _edge(i: Any, j: Any, *weights: Any) -> str:
    ends = [_typed(i), _typed(j)]
    if not all(map(str.isdigit, ends)):
        raise ValueError(f"graph: the sites of an edge are whole numbers from 0, not {i!r} and {j!r}")
    if len(weights) == 1 and is_list(weights[0]) and not isinstance(weights[0], Mapping):
        weights = tuple(weights[0])
    texts = [_typed(weight) for weight in weights]
    if len(texts) > 2 or any("," in text for text in texts):
        raise ValueError(f"graph: the edge {i}-{j} takes one weight J, or J and K, not {weights!r:.60}")
    return "-".join(ends) + ":" * bool(texts) + "~".join(texts)


def _from_couplings(felt: Mapping[tuple[int, int], Any], sites: int) -> tuple[str, str]:
    """Site i feels j with felt[i, j]. Returns the text, and in words a coupling that is not symmetric."""
    pairs = sorted({(min(pair), max(pair)) for pair in felt})
    edges, example = [], ""
    for i, j in pairs:
        up, down = _typed(felt.get((j, i), 0)), _typed(felt.get((i, j), 0))
        is_symmetric = read_number(up) == read_number(down)
        edges.append(_edge(i, j, up) if is_symmetric else _edge(i, j, up, down))
        if not is_symmetric and not example:
            example = f"site {i} feels site {j} with {down}, and {j} feels {i} with {up}"
    # A self-coupling of 0 keeps the last sites, where no edge reaches them.
    if sites and all(j < sites - 1 for _, j in pairs):
        edges.append(_edge(sites - 1, sites - 1, 0))
    return ",".join(edges), example


def _from_matrix(entries: Iterable[tuple[int, int, Any]], shape: tuple[int, ...]) -> Written:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"graph: a matrix of couplings is square, and this one has the shape {shape}")
    text, example = _from_couplings({(i, j): J for i, j, J in entries if read_number(_typed(J)) != 0},
                                    shape[0])
    doubt = f"the matrix is not symmetric, and its row was taken to feel its column: {example}"
    return Written(text, shape[0], (doubt,) if example else ())


def _from_networkx(graph: Any) -> Written:
    nodes, warnings = list(graph.nodes), []
    if set(nodes) == set(range(len(nodes))):
        nodes.sort()
    else:
        warnings.append("the nodes are not 0, 1, ..., so the sites count them in the order of graph.nodes: "
                        f"{nodes[0]!r} is site 0")
    site = {node: i for i, node in enumerate(nodes)}
    felt: dict[tuple[int, int], Any] = {}
    unused = {name for _, data in graph.nodes(data=True) for name in data
              if name in ("field", "theta", "h", "bias", "m0")}
    for source, target, data in graph.edges(data=True):
        i, j = site[target], site[source]
        if (i, j) in felt:
            raise ValueError(f"graph: the edge from {source!r} to {target!r} is given twice")
        felt[i, j] = data.get("weight", 1)
        if not graph.is_directed():
            felt[j, i] = felt[i, j]
        if "weight" not in data:
            unused.update(data)
    text, example = _from_couplings(felt, len(nodes))
    if example:
        warnings.append(f"the graph is directed, and each target was taken to feel its source: {example}")
    if unused:
        warnings.append(f"the graph also has {', '.join(sorted(map(str, unused)))}, which spinref does not "
                        "use: an edge's coupling is its weight, or 1, and the fields are sample_fields")
    return Written(text, len(nodes), tuple(warnings))


def _from_edges(edges: list[Any]) -> Written:
    for edge in edges:
        if not isinstance(edge, str) and not (is_list(edge) and 2 <= len(edge) <= 4):
            raise ValueError("graph: give a square matrix, or edges (i, j), (i, j, J) or (i, j, J, K), "
                             f"not {edge!r:.60}")
    text = ",".join(edge if isinstance(edge, str) else _edge(*edge) for edge in edges)
    if not text or any(0 in pair for pair in _pairs(text)):
        return Written(text)
    return Written(text, 0, ("the edges have no site 0, and were taken to count from 0, so it stands alone",))


def _is_matrix(rows: list[Any], is_array: bool) -> bool:
    """Small square lists could be either. Then tuples are edges, and 0 on the diagonal marks a matrix."""
    size = len(rows)
    if not size or not all(is_list(row) and len(row) == size for row in rows):
        return False
    are_sites = all(isinstance(end, numbers.Integral) and int(end) >= 0 for row in rows for end in row[:2])
    if is_array or not 2 <= size <= 4 or not are_sites:
        return True
    is_hollow = not any(rows[i][i] for i in range(size))
    if all(isinstance(row, tuple) for row in rows):
        return is_hollow and all(rows[i][j] == rows[j][i] for i in range(size) for j in range(i))
    if not is_hollow:
        raise ValueError("graph: these lists may be a matrix or edges: give a NumPy array for a matrix, or a "
                         "tuple for each edge")
    return True


def write_graph(graph: Any) -> Written:
    if hasattr(graph, "is_directed") and hasattr(graph, "nodes"):
        return _from_networkx(graph)
    if hasattr(graph, "tocoo"):
        sparse = graph.tocoo(copy=True)
        sparse.sum_duplicates()
        return _from_matrix(zip(sparse.row.tolist(), sparse.col.tolist(), sparse.data), sparse.shape)
    if type(graph).__name__.endswith("EdgeView") or type(graph).__name__.endswith("EdgeDataView"):
        raise TypeError("give the NetworkX graph itself, which knows its weights, directions and sites")
    if isinstance(graph, Mapping):
        return _from_edges([(*pair, J) if isinstance(pair, tuple) and len(pair) == 2 else (pair,)
                            for pair, J in graph.items()])
    if not is_list(graph) or isinstance(graph, bytes):
        raise TypeError(f"expected text, a NetworkX graph, a matrix, or edges, not {graph!r:.60}")
    if hasattr(graph, "columns") and list(graph.columns) != list(graph.index):
        raise TypeError("a frame is a matrix if its columns are its index: for edges, give "
                        "itertuples(index=False)")
    is_array = hasattr(graph, "ndim")
    if is_array:
        import numpy
        graph = numpy.asarray(graph)
    rows = list(graph)
    if not _is_matrix(rows, is_array):
        return _from_edges(rows)
    return _from_matrix(((i, j, J) for i, row in enumerate(rows) for j, J in enumerate(row)),
                        (len(rows),) * 2)


def _pairs(text: str) -> list[tuple[int, int]]:
    return [(int(i), int(j)) for i, j in re.findall(r"(?:^|,)\s*([0-9]+)\s*-\s*([0-9]+)", text)]


def read_graph(text: str) -> dict[tuple[int, int], Any]:
    """{(i, j): J}, where a one-way coupling stays the text J~K."""
    edges = {}
    for ends, _, weight in (item.partition(":") for item in text.split(",") if item.strip()):
        i, j = map(read_number, ends.split("-"))
        edges[i, j] = read_number(weight or "1")
    return edges
