"""Where each series sits on the map of same-day links. Nothing here is random.

Links alone would scatter the unlinked and pile up the tight groups. So, for placing only, each series is also
tied to its closest few by correlation net of the average. Distances on the map then follow the shortest paths
(Kamada and Kawai's stress, minimised by majorization).
"""

import numpy as np
import pandas as pd
import scipy  # its subpackages load on first use, which a stored layout never makes

from varlp.arrays import Floats
from varlp.networks.same_day.links import SameDayNetwork
from varlp.parallel import single_threaded_blas

_RATE = 0.1  # the layout uses the links at this rate, so that nothing moves when the user picks another
_TIES = 3  # the extra ties that each series gets
_TIE_WEIGHT = 0.3  # beside a link's
_APART = 1.7  # how much longer a tie is between groups than within one
_GATHERED = 0.6  # the share of its distance from the middle of its group that a series keeps
_WORK = 20_000_000  # pairs × rounds; a large map gets fewer rounds


def places(links: SameDayNetwork) -> pd.DataFrame:
    """Each series' ``x`` and ``y``, from 0 to 1."""
    order = sorted(links.nodes, key=str)
    links = links.keep(_RATE)
    with single_threaded_blas:
        distances = _distances(links, order)
        points = _least_stress(distances, _classical_scaling(distances))
    points -= points.min(axis=0)
    points /= points.max(axis=0).clip(min=1e-9)
    # Half-way to evenly spaced, or a few outliers would squeeze the rest into the middle.
    ranks = pd.DataFrame(points.round(9), order, ["x", "y"]).rank(method="first") - 1
    spread = (points + ranks / (len(order) - 1)) / 2
    centres = spread.groupby(links.groups).transform("mean")
    gathered = centres + _GATHERED * (spread - centres)
    return (gathered - gathered.min()) / (gathered.max() - gathered.min()).clip(lower=1e-9)


def set_apart(points: Floats, widths: Floats, height: float, room: tuple[float, float]) -> Floats:
    """Nudge boxes of these sizes, centred on ``points``, until none overlaps another or leaves the room."""
    sizes = np.column_stack([widths, np.full(len(widths), height)])
    for _ in range(500):
        points = points.clip(sizes / 2, room - sizes / 2)
        near = scipy.spatial.KDTree(points / sizes.max(axis=0)).query_pairs(
            1.0, p=np.inf, output_type="ndarray"
        )
        first, second = near[np.lexsort(near.T)].T
        needed = (sizes[first] + sizes[second]) / 2
        gaps = (points[second] - points[first]) / needed
        if not (clash := np.abs(gaps).max(axis=1) < 1).any():
            break
        gaps = gaps[clash] + np.array([1e-3, 2e-3])  # so that boxes on the same spot separate too
        pushes = gaps * (1.04 / np.abs(gaps).max(axis=1, keepdims=True) - 1) * needed[clash] / 2
        np.add.at(points, second[clash], pushes)
        np.subtract.at(points, first[clash], pushes)
    return points


def _distances(links: SameDayNetwork, order: list[str]) -> Floats:
    scores = links.scores[order].to_numpy()
    net = scores - scores.mean(axis=1, keepdims=True)
    net /= np.linalg.norm(net, axis=0).clip(min=1e-9)
    alike = (net.T @ net).round(9) - 3 * np.eye(len(order))
    rows = np.arange(len(order))[:, None]
    closest = np.argsort(-alike, kind="stable")[:, :_TIES]
    weights = np.zeros_like(alike)
    weights[rows, closest] = (_TIE_WEIGHT * alike[rows, closest]).clip(min=1e-3)
    rising = links.edges[links.edges["weight"] > 0]
    ends = tuple(pd.Index(order).get_indexer(rising[side]) for side in ("source", "target"))
    weights[ends] = np.maximum(weights[ends], rising["weight"])
    weights = np.maximum(weights, weights.T).round(9)
    groups = np.array([links.groups[node] for node in order])
    lengths = (weights > 0) / (0.25 + weights) * np.where(groups[:, None] == groups, 1.0, _APART)
    distances = scipy.sparse.csgraph.shortest_path(lengths, "D", directed=False)
    return np.asarray(distances.clip(max=1.2 * distances[np.isfinite(distances)].max()))


def _classical_scaling(distances: Floats) -> Floats:
    """Starting positions by classical multidimensional scaling, with the eigenvectors' signs fixed."""
    squares = distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    values, axes = scipy.linalg.eigh(-centred / 2, subset_by_index=[len(squares) - 2, len(squares) - 1])
    turns = np.arange(len(squares))
    axes *= np.where(np.sqrt(turns) @ axes < 0, -1, 1)
    return np.asarray(
        axes * np.sqrt(values.clip(min=0)) + 0.01 * np.column_stack([np.cos(turns), np.sin(turns)])
    )


def _least_stress(distances: Floats, points: Floats) -> Floats:
    """Stress majorization: repeatedly move each point toward the position that best fits its distances."""
    inverses = np.divide(1.0, distances, out=np.zeros_like(distances), where=distances > 0)
    weights = inverses**2
    totals = weights.sum(axis=1, keepdims=True)
    for _ in range(int(np.clip(_WORK / distances.size, 10, 300))):
        pulls = inverses / scipy.spatial.distance.cdist(points, points).clip(min=1e-9)
        wanted = (weights @ points - pulls @ points + pulls.sum(axis=1, keepdims=True) * points) / totals
        points = 0.1 * points + 0.9 * wanted  # damped, since all points move at once
    return points
