"""The basis of a tiny program, as a dense fraction-free tableau of Python integers."""

from collections.abc import Iterable, Iterator, Sequence
from operator import mul

from lexpoint.budget import Budget
from lexpoint.linear.system import Form, System
from lexpoint.rational import Rational

_WIDE_BITS = 20_000  # From here one entry of a pivot takes a millisecond, and grows with the square.


class Tableau:
    """`denominator * basic = entries @ nonbasic`. Entries are minors of the rows, so divisions are exact."""

    def __init__(self, system: System, budget: Budget) -> None:
        self.budget = budget
        self.nonbasic = list(range(system.size))
        self.basic: list[int] = []
        self.entries: list[list[int]] = []
        self.denominator = 1
        for form in system.rows:
            self.add_row(form)

    def add_row(self, form: Form) -> None:
        self.entries.append(self.prices(form)[0])
        self.basic.append(len(self.basic) + len(self.nonbasic))

    def follow(self, values: Sequence[Rational]) -> tuple[list[Rational], int]:
        return [sum(map(mul, row, values)) for row in self.entries], self.denominator

    def column(self, position: int) -> tuple[list[int], int]:
        return [row[position] for row in self.entries], self.denominator

    def prices(self, form: Form) -> tuple[list[int], int]:
        prices = [form.get(variable, 0) * self.denominator for variable in self.nonbasic]
        for variable, row in zip(self.basic, self.entries, strict=True):
            if weight := form.get(variable):
                prices = [price + weight * entry for price, entry in zip(prices, row, strict=True)]
        return prices, self.denominator

    def pivot(self, leaving: int, entering: int) -> None:
        old, pivot = self.denominator, self.entries[leaving][entering]
        sign, new = (1, pivot) if pivot > 0 else (-1, -pivot)
        solved = [-sign * entry for entry in self.entries[leaving]]
        solved[entering] = sign * old
        entries, is_wide = [], new.bit_length() > _WIDE_BITS
        for position, row in enumerate(self.entries):
            if position == leaving:
                entries.append(solved)
                continue
            self.budget.check()
            factor = row[entering]
            pairs = zip(row, solved, strict=True)
            entries.append(
                [(a * new + factor * b) // old for a, b in (self._watched(pairs) if is_wide else pairs)]
            )
            entries[-1][entering] = sign * factor
        self.entries, self.denominator = entries, new
        self.basic[leaving], self.nonbasic[entering] = self.nonbasic[entering], self.basic[leaving]

    def _watched(self, pairs: Iterable[tuple[int, int]]) -> Iterator[tuple[int, int]]:
        for pair in pairs:
            self.budget.check()
            yield pair
