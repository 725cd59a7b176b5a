"""Decide a subset sum by asking whether an increasing map has just one fixed point.

Tarski's theorem promises the map a fixed point, and the box's lowest corner is one. Any other is a subset
with the right sum. Subset sum is NP-complete, so deciding whether the fixed point is unique is NP-hard.
"""

from lexpoint import Problem
from lexpoint.method import IncreasingMap

WEIGHTS = [31, 47, 58, 72, 95, 113, 140]

for target in (266, 265):
    h = IncreasingMap(Problem(A_eq=[WEIGHTS], b_eq=[target], bounds=(0, 1)))
    greatest = h(h.upper)  # Every image is a fixed point, and h is increasing.
    if greatest == h.lower:
        print(f"{target}: the fixed point is unique, so no subset has this sum")
    else:
        subset = [weight for weight, chosen in zip(WEIGHTS, greatest, strict=True) if chosen]
        print(f"{target}: there is a second fixed point, the subset {subset}")
