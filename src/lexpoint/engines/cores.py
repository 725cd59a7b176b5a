"""A probe for a wide system with few rows: fix most variables, differently each time, and search the rest.

Floating point only chooses which variables to fix and at what values, so any point of the core is a point of the
model. The guide is the distribution of greatest entropy over the box whose mean meets the rows.
"""

import statistics
from collections.abc import Iterator
from random import Random

import numpy as np
from numpy.typing import NDArray

from lexpoint.budget import Budget
from lexpoint.engines.base import Engine, Offer, Rank, Task
from lexpoint.engines.guessing import PATIENCE, Guessing, Try
from lexpoint.engines.lattice.geometry import Bounds
from lexpoint.engines.lattice.probe_job import Probing
from lexpoint.engines.lattice.reduced_walk import lattice_walk
from lexpoint.engines.walking.exact_walk import verified
from lexpoint.engines.walking.slices import Interval, Request
from lexpoint.lattice.reformulation import reformulate
from lexpoint.model import Model, intersection
from lexpoint.prepare.presolving import presolve
from lexpoint.prepare.rows import activity
from lexpoint.runtime.jobs import Found

_LARGEST_CORE = 100  # About the most variables of which a lattice probe finds a point in seconds.
_SHARE = 2.0  # More than a walk's: on so wide a system, that has little hope.
Floats = NDArray[np.float64]

_WIDEST_RANGE = 2**50  # Steps are held in doubles, which are whole numbers exactly up to 2^53.
_CORE_STIFFNESS = 30.0  # How much more it costs to move a core variable off centre than another one.
_NEWTON_STEPS = 25  # Ends the search where no shares meet the target, and the prices would grow for ever.
_PAIR_CANDIDATES = 200  # All pairs of them are compared, in one dense matrix.
_CLOSE_ENOUGH = 0.1  # A squared distance from the centre, in standard deviations of the core.


class CoreProbe:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.size = _core_size(model)

    def run(self, request: Try, budget: Budget) -> Found:
        chooser = Random(request.seed)
        size = self.size + chooser.randrange(self.size // 4 + 1)
        work = 10_000 * len(self.model.free) * len(self.model.rows) + 100 * size**3
        core = core_model(self.model, size, chooser, budget)
        if core is None or (frame := reformulate(core, None, budget)) is None:
            return Found(work)
        walk = lattice_walk(core, frame, Bounds(), budget)
        if not Probing.suits(walk):
            starts = verified(walk).run(Request(Interval(), work, 1), budget).runs.starts
            return Found(2 * work, list(map(frame.point, starts.tolist())))
        probing = Probing(walk, chooser, budget)
        while task := probing.next_request(None):
            probing.spent += probing.accept(task[1], outcome := task[0].run(task[1], budget)).work
            if outcome.points or probing.spent > max(request.work, work) or probing.is_done:
                break
        return Found(work + probing.spent, outcome.points, nodes=probing.spent // 4)


def _core_size(model: Model) -> int:
    """Enough 0/1 variables for a core to have many points: one for each bit that the rows demand, and more."""
    bits = 0
    for terms, lower, upper, _ in model.rows:
        if terms and lower is not None and upper is not None:
            typical = statistics.median_low(abs(value.numerator) for value in terms.values())
            bits += max(int(8 * typical // (upper - lower + 1)).bit_length(), 1)
    return max(bits, len(model.rows)) + 12 + len(model.rows)


def _build(task: Task) -> Iterator[Guessing]:
    if _core_size(task.model) <= min(_LARGEST_CORE, 2 * len(task.model.free) / 3):
        yield Guessing(task.model, CoreProbe, task.session.random, _SHARE)


def _offers(task: Task) -> Iterator[Offer]:
    if not (task.model.convex or task.model.is_mixed):
        yield Offer(_build, PATIENCE, Rank.LAST, proves=False)


ENGINE = Engine(_offers)


def core_model(model: Model, size: int, random: Random, budget: Budget) -> Model | None:
    """A presolved model with all but about `size` variables fixed so that the rest can best meet the rows.

    Each state of `random` gives another one. None proves nothing: this guess is empty, or the model is not
    a bounded, linear, pure integer one with fewer rows than `size`.
    """
    if len(model.free) <= size:
        return model
    ranges = [(model.lower[column], model.upper[column]) for column in model.free]
    widths = [high - low for low, high in ranges if low is not None and high is not None]
    if model.is_mixed or model.convex or not 0 < len(model.rows) < size:
        return None
    if len(widths) < len(ranges) or max(widths) > _WIDEST_RANGE:
        return None
    generator = np.random.default_rng(random.getrandbits(64))
    core, steps = _guess(*_unit_system(model), np.array(widths, np.float64), size, generator, budget)
    values = {
        column: (low or 0) + step
        for column, (low, _), step, stays in zip(model.free, ranges, steps.tolist(), core, strict=True)
        if not stays
    }
    return presolve(model.with_bounds({column: (value, value) for column, value in values.items()}), budget)


def _unit_system(model: Model) -> tuple[Floats, Floats, Floats]:
    """The rows as `matrix @ steps + ranges * t = target`, with steps from the lower bounds, t in [0, 1]."""
    matrix = np.zeros((len(model.rows), model.size))
    ranges, target = np.zeros((2, len(model.rows)))
    for number, (terms, lower, upper, _) in enumerate(model.rows):
        least, most = activity(terms, model)
        lower, upper = intersection((lower, upper), (least, most))
        scale = (most or 0) - (least or 0)
        start = sum(value * (model.lower[column] or 0) for column, value in terms.items())
        matrix[number, list(terms)] = [value / scale for value in terms.values()]
        ranges[number] = ((upper or 0) - (lower or 0)) / scale
        target[number] = ((upper or 0) - start) / scale
    return matrix[:, list(model.free)], ranges, target


def _guess(
    matrix: Floats,
    ranges: Floats,
    target: Floats,
    widths: Floats,
    size: int,
    generator: np.random.Generator,
    budget: Budget,
) -> tuple[NDArray[np.bool_], NDArray[np.int64]]:
    """Which variables stay free, and how many steps above their lower bounds to fix the others."""
    count, columns = len(widths), np.hstack([matrix * widths, np.diag(ranges)])
    shares = _likeliest_shares(columns, target, np.ones(columns.shape[1]), budget)
    lengths = np.linalg.norm(_whitening(columns, shares) @ matrix, axis=0)
    core = _choose_core(shares[:count], widths, lengths, len(target), size, generator)
    stays = np.append(core, np.ones(len(ranges), np.bool_))
    shares = _likeliest_shares(columns, target, np.where(stays, _CORE_STIFFNESS, 1.0), budget)
    moves = _whitening(columns[:, stays], shares[stays]) @ matrix[:, ~core]
    steps = np.zeros(count, np.int64)
    steps[~core] = _rounded((shares[:count] * widths)[~core], widths[~core], moves, generator, budget)
    return core, steps


def _likeliest_shares(columns: Floats, target: Floats, stiffness: Floats, budget: Budget) -> Floats:
    """Shares in [0, 1] with `columns @ shares` near the target and the greatest weighted entropy.

    This is Newton's method on the dual, whose variables are one price for each row.
    """

    def dual(prices: Floats) -> float:
        return float(stiffness @ np.logaddexp(0, prices @ columns / stiffness) - prices @ target)

    prices = np.zeros(len(target))
    value = dual(prices)
    for _ in range(_NEWTON_STEPS):
        budget.check()
        shares = (1 + np.tanh(prices @ columns / stiffness / 2)) / 2
        whitening = _whitening(columns / np.sqrt(stiffness), shares)
        miss = whitening @ (target - columns @ shares)
        if miss @ miss < 1e-3:  # Far below `_CLOSE_ENOUGH`.
            break
        step = miss @ whitening
        for _ in range(40):
            if (trial := dual(prices + step)) < value:
                break
            step /= 2
        else:
            break
        prices, value = prices + step, trial
    return shares


def _whitening(columns: Floats, shares: Floats) -> Floats:
    """A map to standard deviations of the sum of the columns, each taken with the chance of its share."""
    covariance = (columns * (shares * (1 - shares) + 1e-9)) @ columns.T
    scales = np.sqrt(covariance.diagonal())
    scales = np.where(scales > 1e-100, scales, 1e-9)
    values, vectors = np.linalg.eigh(covariance / scales / scales[:, None])
    return vectors.T / np.sqrt(np.maximum(values, 1e-12))[:, None] / scales


def _choose_core(
    shares: Floats, widths: Floats, lengths: Floats, rows: int, size: int, generator: np.random.Generator
) -> NDArray[np.bool_]:
    """The variables that add most to the expected number of points, out of a random part of them.

    That number is about the exponential of the core's entropy over the volume that its sums spread across.
    """
    shares = shares.clip(1e-12, 1 - 1e-12)
    entropy = -(shares * np.log(shares) + (1 - shares) * np.log1p(-shares)) * np.log2(1 + widths)
    merit = np.where(lengths > 0, entropy - rows / size * np.log(lengths + 1e-300), -np.inf)
    part = 0.9 - 0.8 * generator.random() ** 3  # Mostly large, for merit; at times small, for variety.
    candidates = generator.permutation(len(merit))[: max(size, int(part * len(merit)))]
    core = np.zeros(len(merit), np.bool_)
    core[candidates[np.argsort(-merit[candidates])[:size]]] = True
    return core


def _rounded(
    means: Floats, widths: Floats, moves: Floats, generator: np.random.Generator, budget: Budget
) -> Floats:
    """Whole steps near the means, at random, then corrected to make `moves @ (steps - means)` short."""
    steps = np.minimum(np.floor(means + generator.random(len(means))), widths)
    error, squares = moves @ (steps - means), (moves**2).sum(axis=0)
    for _ in range(len(means)):
        budget.check()
        if error @ error < _CLOSE_ENOUGH:
            break
        slopes = 2 * error @ moves
        signs = np.where((steps == 0) | ((steps < widths) & (slopes < 0)), 1.0, -1.0)
        changes = signs * slopes + squares
        chosen = changes.argmin(keepdims=True)
        if changes[chosen[0]] >= 0:
            chosen = _improving_pair(moves * signs, changes, generator)
        if not len(chosen):
            break
        steps[chosen] += signs[chosen]
        error += moves[:, chosen] @ signs[chosen]
    return steps


def _improving_pair(moves: Floats, changes: Floats, generator: np.random.Generator) -> NDArray[np.intp]:
    """Two moves that shorten the error together, given the change that each makes in its square; or none."""
    sample = generator.permutation(len(changes))[:_PAIR_CANDIDATES]
    joint = 2 * moves[:, sample].T @ moves[:, sample] + changes[sample] + changes[sample, None]
    np.fill_diagonal(joint, 0)
    return sample[list(divmod(int(joint.argmin()), len(sample)))] if joint.min() < 0 else sample[:0]
