import datetime
import math
from fractions import Fraction

import pandas
import polars
import pytest
from reading import CLEAN, ROWS, chances, edges, read, workbook

from srgame.errors import InputError, SrgameWarning
from srgame.io.read.load import from_frame
from srgame.io.read.tables.reader import read_table

pytestmark = pytest.mark.filterwarnings("error::srgame.errors.SrgameWarning")

CHANCES = {"007": "9/10", "1.10": "1/2", "NA": "1/4", "é": "1"}
EDGES = {("007", "1.10"), ("1.10", "é"), ("NA", "é")}
UNTIDY = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "old line ends": CLEAN.replace("\n", "\r").rstrip(),
    "decimal commas": CLEAN.replace(",", ";").replace("0.", "0,"),
    "quoted decimal commas": CLEAN.replace("0.9", '"0,9"').replace("0.5", '"0,500"'),
    "percentages": CLEAN.replace("0.9", "90%").replace("0.25", '"25,0\u00a0%"'),
    "fractions": CLEAN.replace("0.5", "1/2"),
    "spaces around cells": CLEAN.replace(",", " , ").replace("\n", "\u00a0\n"),
    "spaces around quotes": CLEAN.replace("1.10|NA", ' "1.10; NA" '),
    "aligned with spaces": CLEAN.replace(",", " \t  "),
    "letter case": CLEAN.replace("location,p,after", "Location, P ,AFTER"),
    "titles": "sep=,\nRisk from source to target by location, a draft\n,,\n\n" + CLEAN,
    "a title and spaces": "Where to go next after p\n" + CLEAN.replace(",", " "),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n  \n"),
    "short rows": CLEAN.replace(",\n", "\n"),
    "trailing delimiters": CLEAN.replace("007\n", "007,,\n"),
    "extra columns": "".join(f'x,{line},"a,\nb",5" pipe\n' for line in CLEAN.splitlines()),
    "comments": "# made up\n" + CLEAN.replace("NA,", "# to check\nNA,") + "# end\n",
    "numpy's header": "# " + CLEAN.replace(",", " "),
    "numpy's header and footer": "# " + CLEAN.replace(",", " ") + "# the end of the made-up data",
    "words for none": CLEAN.replace("0.9,", "0.9,0").replace("0.25,", "0.25,None"),
}


@pytest.mark.parametrize("form", UNTIDY)
def test_an_untidy_table_reads_as_a_clean_one(tmp_path, form):
    game = read(tmp_path, "t.csv", UNTIDY[form])
    assert (chances(game), edges(game)) == (CHANCES, EDGES)


def test_windows_1252_is_read_with_a_warning(tmp_path):
    with pytest.warns(SrgameWarning, match="Windows-1252"):
        assert chances(read(tmp_path, "t.csv", CLEAN.encode("cp1252"))) == CHANCES


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("location,next\na,b\nb,NA", {}, "a>b"),
        ("location,next\na,b\nb,", {"reverse": True}, "b>a"),
        ("location,next,after\na,b,\nb,,\nc,,b", {}, "a>b b>c"),
        ("n,down,after\n1,0,x\n2,1,y", {"id": "N", "next": "down"}, "2>1"),
        ("location,next\n1,0\n0,", {}, "1>0"),
        ("location,next\na|b,\nc,a|b", {}, "c>a|b"),
        ("location,next\n1,2.0\n2,1e+05\n100000,", {}, "1>2 2>100000"),
        ("location,next\n1,1.0\n1.0,", {}, "1>1.0"),
        ("location,next\n1.0,2.0\n2.0,", {}, "1>2"),
        ("from,to\n\u00e9,a\ne\u0301,b", {}, "\u00e9>a \u00e9>b"),
        (
            "r,u,v\na,1,3\nb,2,3\nc,3,4\nd,3,",
            {"id": "r", "from": "u", "to": "v"},
            "a>c a>d b>c b>d",
        ),
        ("r,u,v\na,,2.0\nb,2,", {"id": "r", "from": "u", "to": "v"}, "a>b"),
        ("u,v\na,b\na,b", {"from_": "v", "to": "u"}, "b>a"),
        ("Source,Target,weight\n1,2.0,5\n2,3.0,5", {}, "1>2 2>3"),
        ("% a cave\n# 41 stations\n1 2\n2\t3\n", {}, "1>2 2>3"),
        ("New York,Boston\nBoston,Salem", {}, "New_York>Boston Boston>Salem"),
        ("Cave survey 2020\n1 2\n2 3", {}, "1>2 2>3"),
        ("# a cave\n# from to tape\n0,1,5.0\n1,2,3.0", {}, "0>1 1>2"),
        ("#source\ttarget\n1\t2", {}, "1>2"),
        ("% from to\n1;2", {}, "1>2"),
        ("# legs from the gate to the sump\n1 2\n2 3", {}, "1>2 2>3"),
        ("#from,to\nfrom,to\n1,2", {}, "1>2"),
        ("a b\nc d", {"no_header": True}, "a>b c>d"),
        ("1 2 7\n2 3 7", {"no_header": True, "from": "B", "to": "a"}, "2>1 3>2"),
        ("x,a,b\ny,b,", {"no_header": True, "id": "B", "next": "C"}, "a>b"),
    ],
)
def test_the_shapes(tmp_path, text, options, expected):
    game = read(tmp_path, "t.txt", text, p="1/3", **options)
    assert {">".join(edge).replace(" ", "_") for edge in edges(game)} == set(expected.split())
    assert set(chances(game).values()) == {"1/3"}


def test_an_edge_list_with_its_locations(tmp_path):
    nodes = tmp_path / "nodes.csv"
    nodes.write_text("name;safe\nb;0,5\na;0,9\nalone;1\n")
    options = {"locations": nodes, "id": "name", "p": "safe"}
    game = read(tmp_path, "t.csv", "from,to\na,b\n", **options)
    assert (chances(game), edges(game)) == ({"b": "1/2", "a": "9/10", "alone": "1"}, {("a", "b")})
    with pytest.raises(InputError, match=r"t\.csv: row 3, column 'to': unknown location 'c'"):
        read(tmp_path, "t.csv", "from,to\na,b\na,c\n", **options)
    with pytest.raises(InputError, match=r"nodes\.csv: there is no column 'p'"):
        read(tmp_path, "t.csv", "from,to\na,b\n", locations=nodes, id="name")


@pytest.mark.parametrize(
    ("delimiter", "cells", "decimal", "expected"),
    [
        (",", ["1.234", "0"], None, [1.234, 0]),
        (";", ["1,234", "2"], None, [1.234, 2]),
        (";", ["1.234", "2,5"], None, [1234, 2.5]),
        (";", ["1.234", "0.002"], None, [1.234, 0.002]),
        (";", ["1.234,5", "1 234,5", "1.234.567"], None, [1234.5, 1234.5, 1234567]),
        (",", ["1,234", "1,234.5"], None, [1234, 1234.5]),
        (",", ["1,234", "2"], "comma", [1.234, 2]),
        (",", ["1,234", "2"], "point", [1234, 2]),
        (",", ["1.234", "2"], "comma", [1234, 2]),
        (",", ["1,234", "2"], None, None),
        (";", ["1.234", "2"], None, None),
        (",", ["1.234", "2.5", "2,5"], None, None),
    ],
)
def test_exposures_and_their_marks(tmp_path, delimiter, cells, decimal, expected):
    rows = [f'{row}{delimiter}"{cell}"' for row, cell in enumerate(cells)]
    text = "\n".join([f"location{delimiter}km", *rows])
    options = {"hazard": "1e-5", "exposure": "km", "decimal": decimal}
    if expected is None:
        with pytest.raises(InputError, match=r"row 2, column 'km'.*--decimal"):
            read(tmp_path, "t.csv", text, **options)
    else:
        found = read(tmp_path, "t.csv", text, **options).chances()
        assert found == pytest.approx([math.exp(-1e-5 * km) for km in expected], rel=1e-14)


HEAD = "Title\n\nlocation,p,after\na,1,\n\n"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (HEAD + "b,95,a", {}, "row 6, column 'p': 95 is not a probability between 0 and 1; for a"),
        (HEAD + "b,,a", {}, "row 6, column 'p': a value is missing"),
        (HEAD + "b,nan,a", {}, "'nan' is not a number"),
        (HEAD + "b,-0.1,a", {}, "-0.1 is negative"),
        (HEAD + "b,1.00000000000000000001,a", {}, "is not a probability"),
        (HEAD + ",1,a", {}, "row 6, column 'location': a value is missing"),
        (HEAD + "a,1,", {}, "row 6, column 'location': 'a' is a duplicate; see row 4"),
        (HEAD + '"b\nb",1,\nc,1,a;aa', {}, "row 8, column 'after': unknown location 'aa' (did"),
        (HEAD + 'b,1,"a,c"', {}, "separate names with ;"),
        (HEAD + "b,0,9,a", {}, "row 6 has 4 cells, and the table has 3 columns"),
        (HEAD + '"b,1,\nc,1,', {}, "row 6: a quote is unclosed"),
        (HEAD + "location,p,after", {}, "row 6 repeats the header"),
        (HEAD, {"p": "prob"}, "no column 'prob'; the columns are 'location', 'p', 'after'"),
        (HEAD, {"p": "95"}, "--p: 95 is not a probability"),
        (HEAD, {"hazard": 1}, "go together"),
        ("location,km\na,n/a", {"hazard": 1, "exposure": "km"}, "write it like 12.5"),
        (HEAD, {"hazard": 1, "exposure": "p", "p": 1}, "not both"),
        (HEAD, {"hazard": 1000, "exposure": "p"}, "row 4, column 'p': an exposure of '1' gives"),
        (HEAD, {"from": "p"}, "go together"),
        (HEAD, {"id": "p", "next": "P"}, "name the same column"),
        (HEAD, {"sheet": "1"}, "--sheet means nothing"),
        ("site;risk;below\na;1;", {}, "the columns are 'site', 'risk', 'below'; name the column"),
        ("location,p,p\na,1,0", {}, "2 columns are called 'p'"),
        ("location,p,after\n", {}, "no rows"),
        ("location x p next\na 1 2", {}, "spaces do not show which are empty"),
        ("location,from,to,p\na,1,2,1", {}, "a row may be a stretch or an edge"),
        ("from,to,p\na,b,1", {}, "probabilities belong to locations"),
        ("from,to\na,b\nSource: a map,", {"p": 1}, "row 3, column 'to': a value is missing"),
        ("parent child\na b", {"p": 1}, "may be a header or an edge"),
        ("1 2 0.5\n2 3 0.5", {"p": 1}, "--no-header"),
        ("1 2\n2 3", {"from": "1", "to": "2", "p": 1}, "row 1 ('1', '2') looks like data"),
        ("1 2\n2 3\n4 5 6", {"p": 1}, "row 3 has 3 cells"),
        (" \n", {}, "the file is empty"),
        (b"\x89PNG\0\0\0\rIHDR\0", {}, "text"),
        ("location,p\na\0,1", {}, "line 2 holds a NUL"),
        ("location,p\né,1\n".encode() + b"\xe8,1", {}, "line 3 is not UTF-8"),
        (b"\xd0\xcf\x11\xe0", {}, "save it as plain .xlsx"),
    ],
)
def test_faults_name_their_place(tmp_path, text, options, message):
    with pytest.raises(InputError) as error:
        read(tmp_path, "t.csv", text, **options)
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("location,follows\na,b\nb,", "any order, since none of 'location', 'follows'"),
        ("from,to\na,Mill\nmill,b", "'mill' and 'Mill' are taken to be different"),
        ("location,next\na,\nTotal,", "if it is a footer"),
        ("from,to\n1,007\n7,2", "'7' and '007' are taken to be different"),
        ("from,to\n1,2.50032E+11", "a spreadsheet has rounded"),
    ],
)
def test_a_likely_slip_is_pointed_out(tmp_path, text, message):
    with pytest.warns(SrgameWarning, match=message):
        read(tmp_path, "t.csv", text, p=1)


def test_a_header_does_not_make_percentages(tmp_path):
    with pytest.warns(SrgameWarning, match="0.5 there means 50%"):
        assert chances(read(tmp_path, "t.csv", "location,p%\na,0.5", p="p%")) == {"a": "1/2"}


def test_a_workbook(tmp_path):
    game = read(tmp_path, "t.xlsx", workbook(Notes=[["About p"]], Data=ROWS))
    assert (chances(game), edges(game)) == ({"7": "9/10", "8": "1/2"}, {("7", "8")})
    padded = workbook(lambda sheet: setattr(sheet["B4"], "number_format", "000"), Data=ROWS)
    assert edges(read(tmp_path, "t.xlsx", padded)) == {("007", "8")}


def test_choosing_a_sheet(tmp_path):
    content = workbook(Dry=ROWS, Wet=[["location", "p", "next"], ["a", 0.5]])
    with pytest.raises(InputError, match="any of 'Dry', 'Wet'; choose with --sheet"):
        read(tmp_path, "t.xlsx", content)
    with pytest.raises(InputError, match="the sheets are 'Dry', 'Wet'"):
        read(tmp_path, "t.xlsx", content, sheet="Damp")
    for sheet in ("wet", 2):
        assert chances(read(tmp_path, "t.xlsx", content, sheet=sheet)) == {"a": "1/2"}


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda sheet: sheet.merge_cells("D4:D6"), "D4:D6 are merged"),
        (lambda sheet: sheet.cell(4, 4, "=B6"), "D4 is a formula with no saved result"),
        (lambda sheet: sheet.cell(4, 2, "#REF!"), "B4 holds the error"),
        (lambda sheet: sheet.cell(6, 3, datetime.date(2025, 1, 2)), "row 6, column 'p': '2025-01"),
    ],
)
def test_faults_in_a_workbook(tmp_path, edit, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, "t.xlsx", workbook(edit, Data=ROWS))


COLUMNS = {"location": [1, 2, 3], "p": [0.1, 0.5, 1.0], "next": [3.0, 3.0, None]}


@pytest.mark.parametrize(
    "frame",
    [
        pandas.DataFrame(COLUMNS),
        pandas.DataFrame(COLUMNS).convert_dtypes().set_index("location"),
        pandas.DataFrame(COLUMNS).astype({"p": "float32", "next": "category"}),
        pandas.DataFrame(COLUMNS | {"p": [Fraction(1, 10), "50%", 1], "next": [[3], "3", None]}),
        polars.DataFrame(COLUMNS, schema_overrides={"p": polars.Float32}),
        polars.DataFrame(COLUMNS | {"next": [[3], [3], []]}),
    ],
)
def test_data_frames(frame):
    game = from_frame(frame)
    assert chances(game) == {"1": "1/10", "2": "1/2", "3": "1"}
    assert edges(game) == {("1", "3"), ("2", "3")}
    assert edges(from_frame(polars.DataFrame({"from": [2], "to": [1]}), locations=frame)) == {
        ("2", "1")
    }


def test_another_kind_of_table(tmp_path):
    (tmp_path / "t.csv").write_text("Search;Weight\nb|a;3\n\na;1/2\n")
    table = read_table(tmp_path / "t.csv", ["search", "weight"])
    assert table.column("search").positions(["a", "b|a"]).tolist() == [1, 0]
    assert table.column("weight").weights().floats.tolist() == [3, 0.5]


@pytest.mark.parametrize(
    ("text", "reading", "expected"),
    [
        ("location,p,after\na,.5,\n# c,.5,a\n# d,.5,a\n", "data", ["a", "# c", "# d"]),
        ("location,p,after\na,.5,\n# c,,\n# d,\n", "a comment", ["a"]),
        ("location\na\n# c\n", "data", ["a", "# c"]),
    ],
)
def test_a_row_that_may_be_a_comment_gets_one_warning(tmp_path, text, reading, expected):
    with pytest.warns(SrgameWarning, match=f"row 3 .'# c'.* read as {reading},") as caught:
        assert list(read(tmp_path, "t.csv", text, p=1).locations) == expected
    assert len(caught) == 1


def test_headers_that_differ_in_case_get_a_warning_unless_one_is_named(tmp_path):
    text = "location,P,p,after\na,0.1,0.5,\n"
    with pytest.warns(SrgameWarning, match="'P', 'p', only 'p' is read"):
        assert chances(read(tmp_path, "t.csv", text)) == {"a": "1/2"}
    assert chances(read(tmp_path, "t.csv", text, p="p")) == {"a": "1/2"}
    assert chances(read(tmp_path, "t.csv", text, p="P")) == {"a": "1/10"}


def test_an_id_without_its_zeros_gets_a_hint(tmp_path):
    with pytest.raises(InputError, match="did you mean '007'"):
        read(tmp_path, "t.csv", "location,p,after\n007,1,\nb,1,7\n")


def test_a_damaged_workbook_is_not_called_text(tmp_path):
    with pytest.raises(InputError, match="workbook is damaged"):
        read(tmp_path, "t.xlsx", workbook(only=ROWS)[10:])
