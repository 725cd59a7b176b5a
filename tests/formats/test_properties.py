"""What holds of every reader, on random, mutated and public files."""

import importlib
import random
import re

import pytest
from model_files import LOGIC, SAMPLES, highs_read, highs_view, in_floats, mutated, read
from oracle import PROBLEMS, answers, needs_problems

from lexpoint.budget import Budget, Halt
from lexpoint.errors import InputError, UnsupportedError
from lexpoint.formats import read_model
from lexpoint.formats.source import Source
from lexpoint.formats.text import Text
from lexpoint.model import Model, Row

pytestmark = pytest.mark.filterwarnings("ignore::lexpoint.errors.InputWarning")

QUADRATIC = {
    "lp": "min\n x + [ 2 x^2 + x * y + y ^ 2 ] / 2\nst\n q: -3 <= x - [ y^2 ]\nend\n",
    "mps": SAMPLES["mps"].replace("ENDATA", "QUADOBJ\n x x -2\n x y 1\n y y -2\nQCMATRIX c1\n x x 0\nENDATA"),
}


@pytest.mark.parametrize(
    ("format", "sample"), [*SAMPLES.items(), *QUADRATIC.items(), *LOGIC.items()], ids=range(10)
)
def test_a_mutated_file_gives_a_sound_model_or_our_own_error(tmp_path, format, sample):
    generator, models, messages = random.Random(format), [], []
    for _ in range(600):
        try:
            models.append(read(tmp_path, "a", mutated(sample, generator), generator.choice([format, None])))
        except InputError as error:
            messages.append(str(error))
    assert min(len(models), len(messages)) > 10
    assert all(message.startswith(str(tmp_path)) and message.isprintable() for message in messages)
    for model in models:
        assert len(set(model.names)) == len(model.lower) == len(model.upper) == len(model.integer)
        terms = [term for row in model.rows for term in row.terms.items()]
        assert all(0 <= column < model.size and value for column, value in terms)
        sides = [*model.lower, *model.upper, *(side for row in model.rows for side in row[1:3])]
        numbers = [value for _, value in terms] + [side for side in sides if side is not None]
        assert all(type(number) is int or number.denominator > 1 for number in numbers)


@pytest.mark.parametrize("format", ["lp", "mps", "opb", "ine"])
def test_a_truncated_file_is_an_error(tmp_path, format):
    sample = SAMPLES[format].rstrip()
    for length in range(len(sample)):
        with pytest.raises(InputError):
            read(tmp_path, f"a.{format}", sample[:length])


@pytest.mark.parametrize("format", SAMPLES)
def test_readers_obey_the_budget(format):
    with pytest.raises(Halt):
        importlib.import_module(f"lexpoint.formats.{format}").read(
            Source(Text("a", SAMPLES[format]), Budget(0))
        )


def test_long_lines_and_long_files_keep_their_content_and_line_numbers(tmp_path):
    terms = [f"+ {j + 1} x{j}" for j in range(30_000)]
    model = read(tmp_path, "a.lp", f"st\n{' '.join(terms)} = 1\nend")
    assert model.rows == (Row({j: j + 1 for j in range(30_000)}, 1, 1),)
    with pytest.raises(InputError, match=":60002: "):
        read(tmp_path, "a.lp", "st\n" + "\n\n".join(terms) + "\n\n?\nend")


@pytest.mark.parametrize("format", ["opb", "latte", "ine"])
def test_random_systems_are_read_as_written(tmp_path, format):
    generator = random.Random(format)
    for _ in range(100):
        size, count = generator.randint(1, 5), generator.randint(1, 5)
        matrix = [[generator.randint(-(9**60), 9**60) for _ in range(size + 1)] for _ in range(count)]
        equations = generator.sample(range(count), generator.randint(0, count))
        body = "".join(" ".join(map(str, [b, *(-value for value in a)])) + "\n" for b, *a in matrix)
        linearity = " ".join(map(str, ["linearity", len(equations), *(i + 1 for i in equations)]))
        content = {
            "latte": f"{count} {size + 1}\n{body}{linearity}",
            "ine": f"{linearity}\nbegin\n{count} {size + 1} integer\n{body}end",
            "opb": "".join(
                "".join(f"{value:+} x{j + 1} " for j, value in enumerate(a))
                + f"{'<' * (i not in equations)}= {b};\n"
                for i, (b, *a) in enumerate(matrix)
            ),
        }[format]
        rows = [Row(dict(enumerate(a)), b if i in equations else None, b) for i, (b, *a) in enumerate(matrix)]
        low, high = (0, 1) if format == "opb" else (None, None)
        names = tuple(f"x{j + 1}" for j in range(size))
        expected = Model(names, (low,) * size, (high,) * size, (True,) * size, tuple(rows))
        assert read(tmp_path, "a", content, format) == expected


# HiGHS keeps the lower bound 0 under a negative UP, rejects trailing comments and drops a column OBJSENSE.
READ_OTHERWISE_BY_HIGHS = ("format_negative_up.mps", "highs_comment.mps", "highs_silly-names.mps")


@needs_problems
@pytest.mark.parametrize(
    "folder", ["convex", "diophant", "knapsack", "latte", "market-split", "mip", "opb", "reports"]
)
def test_public_problems(tmp_path, folder):
    for row in answers(folder):
        path = PROBLEMS / row["file"]
        if row["task"] == "refuse":
            with pytest.raises(UnsupportedError, match=re.escape(row["answer"].split()[0])):
                read_model(path)
            continue
        model = read_model(path)
        assert read(tmp_path, "nameless", path.read_bytes()) == model
        if path.suffix in (".lp", ".mps") and not model.convex and path.name not in READ_OTHERWISE_BY_HIGHS:
            assert in_floats(model) == highs_view(highs_read(path)), path
