"""Cells, numbers and names read in bulk, beside the same read one by one."""

import csv
import io
import random
import warnings

import polars
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reading import chances, read

from srgame._numeric.numbers import read_probability
from srgame.errors import InputError, SrgameWarning
from srgame.io.read.tables.grids import Delimited
from srgame.io.read.tables.matching import first_occurrences
from srgame.io.read.tables.reader import read_table

pytestmark = pytest.mark.filterwarnings("error::srgame.errors.SrgameWarning")

names = st.text('ab1.,;"\t #é', min_size=1, max_size=4).map(str.strip).filter(bool)


@given(
    st.dictionaries(names, st.fractions(0, 1, max_denominator=50), min_size=1, max_size=5),
    st.sampled_from(",;\t|"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_what_a_csv_writer_wrote_is_read_back(tmp_path_factory, rows, delimiter, quoting):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, quoting=quoting)
    writer.writerows([("location", "p"), *rows.items()])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "row .* read as data")
        game = read(tmp_path_factory.getbasetemp(), "t.csv", text.getvalue())
    assert chances(game) == {name: str(chance) for name, chance in rows.items()}


def by_each_path(text, delimiter):
    """What the quick reader and the careful one make of three columns, and if the quick one ran."""

    class Careful(Delimited):
        def _read_regular(self, text, width):
            return None

    def outcome(kind):
        try:
            numbers, columns = kind(text, delimiter).body(1, 3, [0, 1, 2])
        except InputError as error:
            return str(error)
        found = [[(cell or "").strip() for cell in row] for row in zip(*columns, strict=True)]
        return [(number, row) for number, row in zip(numbers, found, strict=True) if any(row)]

    with warnings.catch_warnings(action="ignore", category=SrgameWarning):
        is_quick = Delimited(text, delimiter)._read_regular(text, 3) is not None
        return outcome(Delimited), outcome(Careful), is_quick


def test_the_quick_reader_agrees_with_the_careful_one():
    draw, quick = random.Random(0), 0

    def cell():
        text = "".join(draw.choices('ab  ,;|\t""#é\u00a0\ufeff', k=draw.randint(0, 4)))
        quoted = '"' + text.replace('"', '""') + '"'
        forms = [quoted, "c", text, f" {quoted} ", quoted.replace("a", "\n")]
        return draw.choices(forms, [20, 10, 3, 1, 1])[0]

    for _ in range(1200):
        delimiter = draw.choice(",;|\t ")
        rows = [[cell() for _ in range(draw.choice([3, 3, 3, 3, 0, 2, 4]))] for _ in range(3)]
        text = "\n".join(map(delimiter.join, rows)) + draw.choice(["", "\n"])
        found, expected, is_quick = by_each_path(text, delimiter)
        assert found == expected, (text, delimiter)
        quick += is_quick
    assert quick > 200


@given(
    st.lists(st.lists(st.text('a ,;\t"\n', max_size=6), min_size=3, max_size=3), max_size=3),
    st.sampled_from(",;\t "),
)
def test_the_inside_of_a_quoted_cell_stays_as_it_is(rows, delimiter):
    text = io.StringIO()
    rows = [[f"x{cell}x" for cell in row] for row in rows]
    csv.writer(text, delimiter=delimiter, quoting=csv.QUOTE_ALL, lineterminator=" \n").writerows(
        rows
    )
    assert [row for _, row in by_each_path(text.getvalue(), delimiter)[1]] == rows


@given(st.lists(st.text("0123456789.eE+-_%/ xinf", min_size=1, max_size=5), min_size=1, max_size=3))
def test_numbers_in_bulk_agree_with_numbers_one_by_one(cells):
    cells = [cell.strip() or "0" for cell in cells]
    column = read_table(polars.DataFrame({"p": cells}), ["p"]).column("p")
    try:
        expected = [float(read_probability(cell)) for cell in cells]
    except InputError:
        with pytest.raises(InputError):
            column.probabilities()
    else:
        assert column.probabilities().floats.tolist() == expected


def test_names_with_one_hash_stay_apart(monkeypatch):
    monkeypatch.setattr(polars.Series, "hash", lambda cells: cells.is_null().cast(polars.UInt64))
    found = first_occurrences(polars.Series(["a", "b", None, "c", "b", "a", None]))
    assert found.tolist() == [0, 1, 2, 3, 1, 0, 2]
