import datetime
import random
import re
import warnings
import zipfile
from fractions import Fraction

import openpyxl
import pytest

from lexpoint.budget import Budget
from lexpoint.errors import InputError, InputWarning, UnsupportedError
from lexpoint.tables import workbook
from lexpoint.tables.table import Layout, read_table

pytestmark = pytest.mark.filterwarnings("error::lexpoint.errors.InputWarning")

CLEAN = "invoice,customer,amount\nA1,Café,1234.50\nA2,Zed,-20.25\nA3,Yon,7\n"
AMOUNTS = [Fraction("1234.5"), Fraction("-20.25"), 7]


@pytest.fixture
def read(tmp_path):
    """Reads a table given as text, as bytes, or as a workbook."""

    def read(content, wanted=("amount",), **layout):
        path = tmp_path / "table"
        if isinstance(content, openpyxl.Workbook):
            content.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, wanted, Layout(**layout), Budget())

    return read


def amounts(table):
    return table.columns[0].values


def book(**sheets):
    made = openpyxl.Workbook()
    made.remove(made.active)
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return made


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("\n", "\r").rstrip(),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "|"),
        "sep=:\n" + CLEAN.replace(",", ":"),
        CLEAN.replace(",", " , ").replace("amount", "AMOUNT "),
        CLEAN.replace("\n", ",\n") + ",,,\n\n",
        CLEAN.replace("1234.50", '"$1,234.50"').replace("-20.25", "($20.25)"),
        CLEAN.replace("Zed", '"Zed,\nand ""sons"""'),
        CLEAN.replace("Zed", '"Big" Zed'),
        "Open invoices; by customer\nAmount,1221.25\n\n" + CLEAN,
        CLEAN.replace("A1", ",,(EUR)\nA1"),
        CLEAN.replace("A3", "\ninvoice,customer,amount\nA3"),
        "amount\n1234,5\n-20,25\n7\n",
    ],
)
def test_ways_of_saving_give_the_same_amounts(read, content):
    assert amounts(read(content)) == AMOUNTS


def test_rows_are_numbered_as_a_spreadsheet_shows_them(read):
    table = read('Title\n\nname,amount\n"two\nlines",1\n\nb,5\n')
    assert [item.row for item in table.items] == [4, 6]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,amount\nx,1\ny,n/a\n", 'row 3, cell B3: "n/a" is not a number'),
        ("a,amount\nx,n/a\ny,1\n", "cell B2"),
        ("a;amount\nx;5\ny;1.234\n", 'cell B3: "1.234" is ambiguous: 1.234 or 1234'),
        ("a;amount\nx;1.5\ny;2,5\n", "cell B3.*decimal point of cell B2"),
        ("a,amount\nx,$1\ny,€2\n", "cell B3.*one unit"),
        ("a,amount\nx,5 CR\ny,2 DR\n", "cell B3.*one unit"),
        ("a,amount\nx,5\ny,12k\n", 'cell B3: "12k" is not a plain number'),
        ("a,amount\nx,5\ny,1,234.50\n", "row 3 has 3 cells"),
        ("a,amount,note\nx,5,\ny,1,234.50,\n", "row 3 has 4 cells"),
        ('a,amount\n"x,5\ny,6\nz,7\n', ":2: a quote is not closed"),
        ("amount,Amount,amount\n1,2,3\n", "columns A and C"),
        ("Title\na;total\nx;1\n", 'no column "amount"; the columns are "a", "total"'),
        ("a,amount\n", "no amounts"),
        (",,\n", "empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", ".xls"),
        (b"PK\x03\x04 and no more", "damaged"),
    ],
)
def test_a_doubt_is_an_error_that_names_its_place(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_another_cell_or_the_user_settles_the_decimal_mark(read):
    assert amounts(read("amount\n1.234\n2,5\n")) == [1234, Fraction(5, 2)]
    assert amounts(read("amount\n1.234\n", decimal=",")) == [1234]
    assert amounts(read("amount\n1.234\n", decimal=".")) == [Fraction("1.234")]


def test_case_tells_apart_columns_that_differ_in_nothing_else(read):
    table = read("Amount,amount,,x,x\n1,2,3,4,5\n")
    assert amounts(table) == [2]
    assert list(table.headings.values()) == ["Amount", "amount", "(C)", "x", "x (E)"]


def test_a_code_page_is_guessed_aloud_or_given(read):
    with pytest.warns(InputWarning, match="--encoding"):
        assert read(CLEAN.encode("cp1252")).items[0].cells[1].text == "Café"
    assert amounts(read("Сумма\n5\n".encode("cp1251"), ["сумма"], encoding="cp1251")) == [5]
    with pytest.raises(InputError, match="encoding"):
        read(CLEAN, encoding="no such")


def test_blank_amounts_are_reported(read):
    with pytest.warns(InputWarning, match="cells B2, A3, A4, B4"):
        table = read("a,b,note\n1,,x\n,2,y\n,,z\n", ["a", "b"])
    assert [column.values for column in table.columns] == [[1, 0], [0, 2]]


@pytest.mark.parametrize("last", ["Total,,1221.25", ",,1221.25", "Yhteensä,,1221.25", "Grand total:,,999"])
def test_a_total_is_left_out_aloud_unless_the_rows_are_given(read, last):
    with pytest.warns(InputWarning, match="total: row 5"):
        assert amounts(read(CLEAN + last)) == AMOUNTS
    assert len(read(CLEAN + last, rows=[range(3, 6)]).items) == 3


def test_subtotals_are_left_out_too(read):
    with pytest.warns(InputWarning, match="total: row 4, 7, 8"):
        table = read("n,amount\na,1\nb,2\nSubtotal,3\nc,10\nd,20\nSubtotal,30\nTotal,33\n")
    assert amounts(table) == [1, 2, 10, 20]


def test_one_sign_of_a_total_does_not_drop_an_item(read):
    assert amounts(read("n,amount\na,1\nb,2\nc,3\nTotal Energies,50\nd,9\n")) == [1, 2, 3, 50, 9]
    with pytest.warns(InputWarning, match="row 5 may be a total"):
        assert amounts(read("amount\n1\n2\n4\n7\n")) == [1, 2, 4, 7]


def test_hidden_digits_are_reported_or_rounded(read):
    with pytest.warns(InputWarning, match=r"cell A2.*--round"):
        read("amount\n0.30000000000000004\n")
    table = read("amount\n0.30000000000000004\n0.125\n-0.125\n", places=2)
    assert amounts(table) == [Fraction(cents, 100) for cents in (30, 13, -13)]


def test_a_workbook_gives_the_numbers_that_it_shows(read):
    day = datetime.datetime(2024, 1, 5)
    rows = [
        ["Title"],
        [],
        [None, "Day", "Amount"],
        [None, day, 1.1 * 3],
        [None, day, 1.234],
        [None, day, "(7)"],
    ]
    table = read(book(Notes=[["nothing"]], Data=rows))
    assert amounts(table) == [Fraction("3.3"), Fraction("1.234"), -7]
    assert (table.items[0].row, table.items[0].cells[1].text) == (4, "2024-01-05")


def test_a_workbook_cell_that_shows_fewer_digits_than_it_holds_is_reported(read):
    made = book(Data=[["amount"], [14.5], [14.6846]])
    for cell in ("A2", "A3"):
        made["Data"][cell].number_format = '[$€-407] #,##0.00;"minus" 0.00'
    with pytest.warns(InputWarning, match=r"cell A3.*14\.6846"):
        read(made)


@pytest.mark.parametrize(
    ("value", "message"),
    [("=A2*2", "formula"), (datetime.date(2024, 1, 5), "date"), (True, "TRUE"), ("#DIV/0!", "#DIV/0!")],
)
def test_a_workbook_cell_without_a_number_is_named(read, value, message):
    with pytest.raises(InputError, match=f"cell A3.*{message}"):
        read(book(Data=[["amount"], [1], [value]]))


def test_a_total_needs_no_saved_value(read):
    with pytest.warns(InputWarning, match="total: row 3"):
        assert amounts(read(book(Data=[["n", "amount"], ["a", 4], ["Total", "=SUM(B2:B2)"]]))) == [4]


def test_a_formula_counts_as_its_saved_value(read, tmp_path):
    book(Data=[["amount"], [21], ["=A2*2"]]).save(tmp_path / "unsaved")
    with zipfile.ZipFile(tmp_path / "unsaved") as old, zipfile.ZipFile(tmp_path / "saved", "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"<v ?/>|<v></v>", b"<v>42</v>", old.read(name)))
    assert amounts(read((tmp_path / "saved").read_bytes())) == [21, 42]


def test_the_user_chooses_between_sheets(read):
    made = book(May=[["amount"], [1]], June=[["amount"], [2]])
    with pytest.raises(InputError, match=r'"May", "June".*--sheet'):
        read(made)
    with pytest.raises(InputError, match='no sheet "July"'):
        read(made, sheet="July")
    assert amounts(read(made, sheet="june")) == [2]
    made["June"].sheet_state = "hidden"
    assert amounts(read(made)) == [1]


def test_a_workbook_that_unpacks_too_far_is_refused(read, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(UnsupportedError, match="limit"):
        read(book(Data=[["amount"], [1]]))


def test_a_mutated_table_gives_amounts_or_our_own_error(read):
    generator, outcomes = random.Random(2), set()
    for _ in range(600):
        content = bytearray(CLEAN.encode())
        for _ in range(generator.randint(1, 5)):
            at = generator.randrange(len(content))
            content[at : at + generator.randint(0, 3)] = [generator.choice(b'",;\t\n\r.-(e90 \xff\0')]
        with warnings.catch_warnings(action="ignore"):
            try:
                outcomes.add(bool(amounts(read(bytes(content)))))
            except InputError:
                outcomes.add("refused")
    assert outcomes == {True, "refused"}
