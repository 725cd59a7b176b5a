"""Invoice matching: which open invoices and credit notes make up a payment?

For a spreadsheet, the command does the same: lexpoint subset invoices.csv --sum amount=4711.58 --all
"""

from decimal import Decimal
from itertools import compress

import lexpoint

OPEN_ITEMS = {
    "INV-101": Decimal("1250.00"),
    "INV-102": Decimal("389.90"),
    "INV-103": Decimal("2740.15"),
    "INV-104": Decimal("76.43"),
    "INV-105": Decimal("918.20"),
    "INV-106": Decimal("1505.00"),
    "INV-107": Decimal("645.00"),
    "INV-108": Decimal("3120.75"),
    "CRN-011": Decimal("-120.00"),
    "CRN-012": Decimal("-45.50"),
}
PAYMENT = Decimal("4711.58")


def main():
    problem = lexpoint.Problem(
        A_eq=[list(OPEN_ITEMS.values())], b_eq=[PAYMENT], bounds=(0, 1), names=list(OPEN_ITEMS)
    )
    matches = [list(compress(problem.names, point)) for point in lexpoint.points(problem)]
    print(f"matches for {PAYMENT}: {len(matches)}")
    for match in matches:
        print(" + ".join(match))


if __name__ == "__main__":
    main()
