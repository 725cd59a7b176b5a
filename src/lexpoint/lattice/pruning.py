"""How narrowly a probe should prune, by the Gaussian heuristic."""

import math
from typing import NamedTuple

import numpy as np

from lexpoint.kernels.memory import Array, padded, zeros
from lexpoint.kernels.probing import prune

NODE_WORK = 4  # What `enumeration.advance` charges for a node.

_BINS = 128  # Resolves the squared radius to under 1%, at a cost that grows with its square. A multiple of 8.
_OVERSHOOT = 1.015  # Covers the search's fixed-point rounding.
_ROUNDS = 30  # Only a backstop: the rounds end once the price moves by less than 30%.


class Sphere(NamedTuple):
    """The mean and standard deviation of a point's squared distance from the target."""

    mean: float
    deviation: float


class Pruning(NamedTuple):
    """The greatest squared norm to keep at each level, the work that takes, and the chance of a given point."""

    limits: Array
    work: float
    chance: float


def best_pruning(
    lengths: Array, forced: int, sphere: Sphere, overhead: float, price: float | None
) -> Pruning:
    """The pruning with the least work for each success, where every search also costs `overhead`.

    The last `forced` levels each have two children, half a step from the centre.
    """
    free, copies = len(lengths) - forced, 2.0**forced
    taken = min(float(np.square(lengths[free:]).sum()) / 4, sphere.mean / 2)
    rest = sphere._replace(mean=sphere.mean - taken)
    limits, work, chance = _gaussian_pruning(
        lengths[:free], rest, overhead / copies, price and price / copies
    )
    return Pruning(np.pad(limits + taken * _OVERSHOOT, (0, forced), mode="edge"), work * copies, chance)


def _gaussian_pruning(lengths: Array, sphere: Sphere, overhead: float, price: float | None) -> Pruning:
    """For any `price` of a success, the kernel finds the pruning with the greatest net gain. That pruning's own
    work for each success is a better price (Dinkelbach's method).
    """
    width = (sphere.mean + 2 * sphere.deviation) / (_BINS - 1)
    densities = math.sqrt(width) / lengths
    # Children at each distance in bins: the second difference of the twice integrated count.
    integral = 4 / 3 * np.maximum(np.arange(-1, _BINS + 1), 0) ** 1.5
    steps = padded(np.float64, np.concatenate([np.zeros(_BINS), np.diff(integral, 2)]))
    bins, scratch = np.full(len(lengths), _BINS), zeros(np.float64, 2, _BINS)
    nodes = prune(densities, steps, np.zeros(_BINS), bins, scratch)
    scores = (np.arange(_BINS) * width - sphere.mean) / max(sphere.deviation, width / 4)
    likelihoods = np.exp(-(scores**2) / 2)
    # Of each leaf being the point.
    chances = likelihoods / likelihoods.sum() / np.maximum(scratch[0], 1e-200)
    result = Pruning(bins * width, NODE_WORK * nodes, 1.0)
    price = overhead + result.work if price is None else 1.2 * price
    for _ in range(_ROUNDS):
        bins[:] = 0
        work = NODE_WORK * prune(densities, steps, chances * (price / NODE_WORK), bins, scratch)
        if not (chance := float(scratch[0] @ chances)) > 0:
            price *= 100
            continue
        result = Pruning((bins - 0.5) * width * _OVERSHOOT, work, chance)
        price, last = (overhead + work) / chance, price
        if 0.7 < price / last < 1.3:
            break
    return result
