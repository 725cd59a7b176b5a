"""Market split: share 40 retailers between two divisions so that each gets half of all 5 products.

Branch-and-cut solvers need minutes or more for this size.
"""

import numpy as np

import lexpoint

PRODUCTS, RETAILERS = 5, 40


def main():
    for seed in range(100):
        demand = np.random.default_rng(seed).integers(0, 100, (PRODUCTS, RETAILERS))
        half = demand.sum(axis=1) // 2
        result = lexpoint.solve(lexpoint.Problem(A_eq=demand, b_eq=half, bounds=(0, 1)))
        print(f"market {seed}: {result.status} after {result.stats.nodes:,} nodes")
        if result.point is not None:
            print("first division:", *np.flatnonzero(result.point))
            print("it supplies:", *demand @ result.point)
            print("half is:    ", *half)
            return


if __name__ == "__main__":
    main()
