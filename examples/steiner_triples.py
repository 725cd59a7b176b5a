"""Steiner triple systems: sets of triples that cover each pair of points exactly once."""

from itertools import combinations, compress

import lexpoint


def triple_systems(order):
    """One 0/1 variable a triple, and one equation a pair."""
    triples = list(combinations(range(1, order + 1), 3))
    covers = [
        [int(set(pair) <= set(triple)) for triple in triples] for pair in combinations(range(1, order + 1), 2)
    ]
    names = ["-".join(map(str, triple)) for triple in triples]
    return lexpoint.Problem(A_eq=covers, b_eq=[1] * len(covers), bounds=(0, 1), names=names)


def main():
    fano = triple_systems(7)
    print("the Fano plane:", *compress(fano.names, lexpoint.solve(fano).point))
    for order in range(6, 10):
        print(f"systems on {order} labelled points: {lexpoint.count(triple_systems(order)).count}")


if __name__ == "__main__":
    main()
