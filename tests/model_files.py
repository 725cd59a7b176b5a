"""What the tests of the file formats share: small files, random models and HiGHS as a second reader."""

import math
import re
from fractions import Fraction

import highspy

from lexpoint.formats import read_model
from lexpoint.model import Model, Objective, Row

SAMPLES = {
    "lp": """\
\\ café
Maximize
 obj: 3 x + 2.5 y - z + 7
Subject To
 c1: 2 x + 2 y
   + z <= 9
 c2: x - y = 1
Bounds
 -2 <= x <= 10
 z free
General
 x
Binary
 y
End
""",
    "mps": """\
* café
NAME          SAMPLE
OBJSENSE
    MAX
ROWS
 N  obj
 L  c1
 E  c2
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x         obj                  3   c1                   2
    x         c2                   1
    MARKER    'MARKER'                 'INTEND'
    y         obj                2.5   c2                  -1
RHS
    RHS       c1                   9   obj                 -7
RANGES
    RNG       c1                   4
BOUNDS
 UP BND       x                   10
 FR BND       y
ENDATA
""",
    "opb": """\
* #variable= 3 #constraint= 2
* café
min: +2 x1 -3 ~x2 ;
+1 x1 +2 x3 >= 1 ;
+1 x2 -1 x3 = 0 ;
""",
    "dat": "# café\n2 3\n1 2 3 4\n0 -1 1 0\nBOUNDS 3\n2 0 5\n",
    "latte": "3 3\n4 -1 -1\n0 1 0\n1 1 -2\nlinearity 1 3\nnonnegative 1 2\n",
    "ine": "* café\nH-representation\nlinearity 1 2\nbegin\n2 3 rational\n10/3 -1 0\n1 1. -1\nend\n",
}

LOGIC = {
    "lp": """\
Maximize
 obj: b + x + s + n
Subject To
 off: b = 0 -> x + s <= 2
Bounds
 x <= 3
 2 <= s <= 3
 2 <= n <= 3
Binary
 b
General
 x n
Semi-Continuous
 s n
SOS
 pair: S2:: n:3 b:1 x:2
End
""",
    "mps": """\
NAME
OBJSENSE
    MAX
ROWS
 N  obj
 L  off
COLUMNS
    b  obj  1
    x  obj  1  off  1
    s  obj  1  off  1
    n  obj  1
RHS
    RHS  off  2
BOUNDS
 BV BND  b
 UI BND  x  3
 SC BND  s  3
 LO BND  s  2
 LO BND  n  2
 SI BND  n  3
SOS
 S2 pair
    n  3
    b  1
    x  2
INDICATORS
 IF off  b  0
ENDATA
""",
}


def read(folder, name, content, format=None):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_model(path, format)


def random_model(random, names=None, denominators=(1, 1, 1, 2, 10, 8000), size=10**6):
    """Rows have one side or are equations, and all have names, so that LP and MPS hold it as it is."""

    def number():
        value = Fraction(random.randint(-size, size) or 1, random.choice(denominators))
        return int(value) if value.denominator == 1 else value

    def terms():
        return {j: number() for j in range(len(names)) if random.random() < 0.5}

    def row(name):
        side = random.choice([0, number()])
        return Row(terms(), *random.choice([(side, None), (None, side), (side, side)]), name)

    names = names or tuple(f"v{j}" for j in random.sample(range(99), random.randint(1, 9)))
    bounds = []
    for _ in names:
        low, high = sorted([number(), number()])
        choices = [(low, high), (None, high), (low, None), (None, None), (0, None), (0, 1), (low, low)]
        bounds.append(random.choice(choices))
    return Model(
        names,
        *zip(*bounds, strict=True),
        tuple(random.random() < 0.6 for _ in names),
        tuple(row(f"c{i}") for i in range(random.randint(1, 5))),
        random.choice([None, Objective(terms(), random.choice([0, number()]), random.random() < 0.5)]),
    )


def in_floats(model):
    """The linear part of a model in the form of `highs_view`."""

    def sides(low, high):
        return -math.inf if low is None else float(low), math.inf if high is None else float(high)

    def form(terms):
        return {model.names[j]: float(value) for j, value in terms.items()}

    goal = model.objective or Objective()
    columns = zip(model.names, model.lower, model.upper, model.integer, strict=True)
    return {
        "columns": [(name, *sides(low, high), integer) for name, low, high, integer in columns],
        "rows": [(form(row.terms), *sides(row.lower, row.upper)) for row in model.rows],
        "objective": (form(goal.terms), float(goal.constant), goal.maximize),
    }


def highs_read(path):
    """HiGHS holding the file, or None if it rejects it."""
    highs = highspy.Highs()
    highs.silent()
    return None if highs.readModel(str(path)) == highspy.HighsStatus.kError else highs


def highs_view(highs):
    lp = highs.getLp()
    names, matrix = lp.col_names_, lp.a_matrix_
    starts, indices, values = matrix.start_, matrix.index_, matrix.value_
    forms = [{} for _ in range(lp.num_row_)]
    for j, name in enumerate(names):
        for k in range(starts[j], starts[j + 1]):
            forms[indices[k]][name] = values[k]
    integer = [kind == highspy.HighsVarType.kInteger for kind in lp.integrality_] or [False] * len(names)
    costs = {name: cost for name, cost in zip(names, lp.col_cost_, strict=True) if cost}
    columns, constant = list(zip(names, lp.col_lower_, lp.col_upper_, integer, strict=True)), lp.offset_
    if columns[-1:] == [("Constant", 1, 1, False)]:  # How our LP files hold the objective's constant.
        constant = costs.pop(columns.pop()[0])
    return {
        "columns": columns,
        "rows": list(zip(forms, lp.row_lower_, lp.row_upper_, strict=True)),
        "objective": (costs, constant, lp.sense_ == highspy.ObjSense.kMaximize),
    }


_NOISE = [
    *'\n\n  +-*/^<>=:;,.[]{}"~\\$#%019e\x00\xe9²',
    "inf",
    "-inf",
    "nan",
    "1e999999999",
    "1e30",
    "1/0",
    "0.5",
]


def mutated(text, random):
    """The text with a few characters, words or lines changed, dropped or repeated."""
    for _ in range(random.randint(1, 3)):
        pieces = re.findall(random.choice([r"(?s).", r"\S+|\s+", r".*\n?"]), text) or [""]
        place = random.randrange(len(pieces))
        other = random.choice(random.choice([_NOISE, pieces]))
        pieces[place] = random.choice(["", other, other + pieces[place]])
        text = "".join(pieces)
    return text
