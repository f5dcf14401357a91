"""The five patterns of transition matrix in the paper's Figure 1."""

import math
from collections.abc import Callable

import numpy as np

from varlp.arrays import Floats, Indices


def _groups(dim: int) -> Indices:
    """Each series' group. Groups are of near-equal size, about 20."""
    count = 2 if dim <= 40 else math.ceil(dim / 20)
    smaller, spare = divmod(dim, count)
    return np.repeat(np.arange(count), [smaller] * (count - spare) + [smaller + 1] * spare)


def _band(dim: int, random: np.random.Generator) -> np.ndarray:
    return np.eye(dim, k=1)


def _cluster(dim: int, random: np.random.Generator) -> np.ndarray:
    groups = _groups(dim)
    return (groups[:, None] == groups) & (random.random((dim, dim)) < 6 * (groups[-1] + 1) / dim)


def _hub(dim: int, random: np.random.Generator) -> np.ndarray:
    groups = _groups(dim)
    return np.arange(dim)[:, None] == np.searchsorted(groups, groups)


def _random(dim: int, random: np.random.Generator) -> np.ndarray:
    return random.random((dim, dim)) < 3 / dim


def _scale_free(dim: int, random: np.random.Generator) -> np.ndarray:
    """Each new node joins an earlier one, chosen in proportion to the edges that it has."""
    links = np.zeros((dim, dim))
    ends = [0, 1]  # both ends of every edge so far
    links[0, 1] = 1
    for node in range(2, dim):
        other = ends[random.integers(len(ends))]
        links[other, node] = 1
        ends += [other, node]
    return links


# Each gives the edges above the diagonal.
PATTERNS: dict[str, Callable[[int, np.random.Generator], np.ndarray]] = {
    "band": _band,
    "cluster": _cluster,
    "hub": _hub,
    "random": _random,
    "scale-free": _scale_free,
}


def transition_matrix(pattern: str, dim: int, norm: float, random: np.random.Generator) -> Floats:
    """A symmetric matrix with this pattern and spectral norm, built as the R package flare builds them."""
    upper = np.triu(PATTERNS[pattern](dim, random), 1).astype(float)
    precision = 0.3 * (upper + upper.T)
    precision += (abs(np.linalg.eigvalsh(precision)[0]) + 0.2) * np.eye(dim)
    deviations = np.sqrt(np.linalg.inv(precision).diagonal())
    matrix = precision * np.outer(deviations, deviations)
    return matrix * (norm / np.linalg.eigvalsh(matrix)[-1])
