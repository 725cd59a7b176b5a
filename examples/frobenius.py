"""The Frobenius number: the largest amount that some coins cannot pay.

In each residue class modulo the smallest coin, find the least amount that the other coins can pay. Every
larger amount of the class can be paid too, and the one before it cannot.
"""

import lexpoint

COINS = (13, 1_000_003, 1_234_567, 2_718_281)


def frobenius(coins):
    smallest, *others = sorted(coins)

    def least_payable(residue):
        problem = lexpoint.Problem(
            A_eq=[[-smallest, *others]], b_eq=[residue], c=[0, *others], bounds=(0, None)
        )
        return lexpoint.solve(problem).objective

    return max(map(least_payable, range(smallest))) - smallest


def ways_to_pay(coins, amount):
    return lexpoint.count(lexpoint.Problem(A_eq=[coins], b_eq=[amount], bounds=(0, None))).count


def main():
    print("Frobenius number of (6, 9, 20):", frobenius((6, 9, 20)))
    largest = frobenius(COINS)
    print(f"Frobenius number of {COINS}: {largest}")
    print("ways to pay it:", ways_to_pay(COINS, largest))
    print("ways to pay one more:", ways_to_pay(COINS, largest + 1))


if __name__ == "__main__":
    main()
