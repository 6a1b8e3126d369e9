"""What users pass, turned into what the native module takes."""

import math
import os
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ._native import Network

Fitness: TypeAlias = float | Iterable[float] | str | None

_ADJUSTMENTS = {"unweighted", "drop_loops", "largest_component"}


class Source(NamedTuple):
    """A native network, and the user's node for each label where nodes are not just labels."""

    network: Network
    originals: Mapping[str, Hashable] | None
    numbered: bool = False

    def nodes(self) -> list[Hashable]:
        labels = self.network.labels()
        if self.originals is not None:
            return [self.originals[label] for label in labels]
        return [int(label) if self.numbered else label for label in labels]

    def positions(self, nodes: Iterable[Hashable]) -> list[int]:
        known = {node: position for position, node in enumerate(self.nodes())}
        wanted = [node if self.originals or self.numbered else str(node) for node in nodes]
        for node in wanted:
            if node not in known:
                raise ValueError(f"invalid start: no node is labelled {node!r}")
        return [known[node] for node in wanted]


def grid(r: Fitness) -> list[float] | str | None:
    if r is None or isinstance(r, str):
        return r
    if isinstance(r, (int, float)):
        return [r]
    return [float(value) for value in (r.ravel() if isinstance(r, (np.ndarray, np.generic)) else r)]


def whole(name: str, value: float | None) -> int | None:
    """A count, which may be written as 1e6."""
    if value is not None and not (0 <= value < 2**64 and value == int(value)):
        raise ValueError(f"{name} must be a whole number that is not negative, not {value!r}")
    return None if value is None else int(value)


def load(graph: Any, weight: str | int | None, reading: dict[str, Any]) -> Source:
    if isinstance(graph, np.ndarray):
        source = _from_dense(graph)
    elif isinstance(graph, (str, os.PathLike)):
        return _from_file(graph, weight, reading)
    elif hasattr(graph, "is_directed") and hasattr(graph, "adj"):
        source = _from_networkx(graph, weight)
    elif hasattr(graph, "tocoo"):
        source = _from_sparse(graph.tocoo())
    else:
        raise TypeError(
            f"cannot read a {type(graph).__name__} as a graph; "
            "pass a networkx graph, a NumPy or SciPy matrix, a path or a family"
        )
    if weight is None and source.numbered:
        reading = {**reading, "unweighted": True}
    if not reading:
        return source
    for name in reading.keys() - _ADJUSTMENTS:
        raise TypeError(f"unexpected keyword argument {name!r}; reading options are for files")
    return source._replace(network=source.network.adjusted(reading))


def _from_file(path: Any, weight: str | int | None, reading: dict[str, Any]) -> Source:
    options = dict(reading)
    if weight is None:
        options["unweighted"] = True
    elif weight != "weight":
        options["weight"] = weight
    if isinstance(options.get("columns"), (tuple, list)):
        options["columns"] = ",".join(map(str, options["columns"]))
    return Source(Network.open(path, options), None)


def _check_matrix(matrix: Any) -> int:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"an adjacency matrix must be square, but its shape is {matrix.shape}")
    if matrix.dtype.kind == "c":
        raise ValueError("weights must be real numbers, not complex ones")
    return int(matrix.shape[0])


def _from_dense(matrix: Any) -> Source:
    nodes = _check_matrix(matrix)
    return Source(Network.from_dense(nodes, np.asarray(matrix, np.float64).tobytes()), None, True)


def _from_sparse(matrix: Any) -> Source:
    nodes = _check_matrix(matrix)
    weights = matrix.data.astype(np.float64).tolist()
    entries = zip(matrix.row.tolist(), matrix.col.tolist(), weights, strict=True)
    return Source(Network(nodes, None, list(entries), None), None, True)


def _label_order(label: str) -> tuple[int, str]:
    """The order in which files are read, so that a graph and its file simulate alike."""
    is_number = label.isascii() and label.isdigit() and len(label) < 20
    return (int(label) if is_number else 2**64, label)


def _from_networkx(graph: Any, weight: str | int | None) -> Source:
    originals = {str(node): node for node in graph}
    if len(originals) < len(graph):
        originals = {f"{node!r} (#{position})": node for position, node in enumerate(graph)}
    labels = sorted(originals, key=_label_order)
    place = {originals[label]: position for position, label in enumerate(labels)}
    edges = []
    for source, target, data in graph.edges(data=True):
        stated = 1 if weight is None else data.get(weight, 1)
        try:
            value = float(stated)
        except (TypeError, ValueError):
            value = math.nan
        if not 0 <= value < math.inf:
            raise ValueError(
                f"the edge from node {source!r} to node {target!r} weighs {stated!r}; "
                "weights must be finite and not negative"
            )
        edges.append((place[source], place[target], value))
    return Source(Network(len(labels), graph.is_directed(), edges, labels), originals)
