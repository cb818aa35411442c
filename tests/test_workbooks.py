"""Workbooks as other programs write their XML."""

import io
import warnings
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from reading import chances, links, read, workbook

from srgame.errors import InputError
from srgame.io.read.load import load

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
SHEET, BOOK = "xl/worksheets/sheet1.xml", "xl/workbook.xml"
MARKED = 'fullCalcOnLoad="1"'


def text(content):
    return f'<c t="inlineStr"><is><t>{content}</t></is></c>'


def book(*rows, after="", mark="", edit=lambda parts: None):
    """A book with these rows of XML under `location`, `p` and `next`. No cell says where it is."""
    with zipfile.ZipFile(io.BytesIO(workbook(Data=[["placeholder"]]))) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    header = "".join(map(text, ["location", "p", "next"]))
    data = "".join(f"<row>{row}</row>" for row in (header, *rows))
    parts[SHEET] = f'<worksheet xmlns="{MAIN}"><sheetData>{data}</sheetData>{after}</worksheet>'
    assert MARKED in parts[BOOK]
    parts[BOOK] = parts[BOOK].replace(MARKED, mark)
    edit(parts)
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


ONE = "<c><v>1</v></c>"
ZERO = text("a") + "<c><f>1-1</f><v>0</v></c>"


@pytest.mark.parametrize(
    ("rows", "options", "cell"),
    [
        ([ZERO], {"mark": MARKED}, "B2"),
        ([ZERO], {"mark": "fullCalcOnLoad = 'true'"}, "B2"),
        ([ZERO], {"after": f"<sheetCalcPr {MARKED}/>"}, "B2"),
        ([text("a") + '<c><f\nt="shared" si="0"/><v>0.0</v></c>'], {"mark": MARKED}, "B2"),
        ([text("a") + ONE + '<c t="str"><f>A3</f><v></v></c>'], {"mark": MARKED}, "C2"),
        (
            [text("a") + '<c><f t="array" ref="B2:B3">X</f><v>1</v></c>', ZERO.replace("f>", "x>")],
            {"mark": MARKED},
            "B3",
        ),
    ],
)
def test_a_stand_in_for_a_result_is_refused(tmp_path, rows, options, cell):
    with pytest.raises(InputError, match=f"cell {cell} is a formula .* marked for recalculation"):
        read(tmp_path, "t.xlsx", book(*rows, **options))


def test_a_real_result_is_read(tmp_path):
    assert chances(read(tmp_path, "t.xlsx", book(ZERO))) == {"a": "0"}
    rows = ZERO.replace("<v>0", "<v>0.5"), text("b") + "<c><v>0</v></c>"
    assert chances(read(tmp_path, "t.xlsx", book(*rows, mark=MARKED))) == {"a": "1/2", "b": "0"}
    assert read(tmp_path, "t.xlsx", book(ZERO, mark=MARKED), p=1).attributes["p"] == (None,)


@pytest.mark.parametrize(
    "merge",
    [
        "<mergeCells><mergeCell ref='C2:C3'/></mergeCells>",
        '<mergeCells><mergeCell\n  ref = "$C$2:$C$3" ></mergeCell></mergeCells>',
        f'<x:mergeCells xmlns:x="{MAIN}"><x:mergeCell ref="C2&#58;C3"/></x:mergeCells>',
    ],
)
def test_merged_cells_are_found_however_they_are_written(tmp_path, merge):
    content = book(text("a") + ONE + text("c"), text("b") + ONE, text("c") + ONE, after=merge)
    with pytest.raises(InputError, match="are merged"):
        read(tmp_path, "t.xlsx", content)


@pytest.mark.parametrize("is_shared", [False, True])
@pytest.mark.parametrize(
    ("written", "name"),
    [
        ("a_x000D_", "a"),
        ("North_x000D_\nFork", "North\nFork"),
        ("a_x0020_b_x000a_c", "a b\nc"),
        ("_xD83D__xDEB6_", "\N{PEDESTRIAN}"),
        ("_x005F_x000D_", "_x000D_"),
        ("_x12_", "_x12_"),
    ],
)
def test_escapes_are_decoded(tmp_path, written, name, is_shared):
    def share(parts):
        kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
        listed = f'<Override PartName="/xl/sharedStrings.xml" ContentType="{kind}"/></Types>'
        parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace("</Types>", listed)
        parts["xl/sharedStrings.xml"] = f'<sst xmlns="{MAIN}"><si><t>{written}</t></si></sst>'

    cell = '<c t="s"><v>0</v></c>' if is_shared else text(written)
    assert chances(read(tmp_path, "t.xlsx", book(cell + ONE, edit=share))) == {name: "1"}


def test_strict_open_xml_is_named(tmp_path):
    def make_strict(parts):
        parts[BOOK] = parts[BOOK].replace(MAIN, "http://purl.oclc.org/ooxml/spreadsheetml/main")

    with pytest.raises(InputError, match=r"Strict Open XML.* normal \.xlsx workbook"):
        read(tmp_path, "t.xlsx", book(edit=make_strict))


def test_threads_leave_the_readers_and_the_warnings_as_they_were(tmp_path):
    unsupported = '<extLst><ext uri="{CCE6A557-97BC-4b89-ADB6-D9C93CAAB3DF}"/></extLst>'
    content = book(text("a") + ONE + text("b"), text("b") + ONE, after=unsupported)
    read(tmp_path, "t.xlsx", content)
    read(tmp_path, "g.dot", "digraph { node [p=1]; {{a}} -> b }")
    with warnings.catch_warnings(action="error"), ThreadPoolExecutor(4) as pool:
        before = list(warnings.filters)
        games = list(pool.map(load, [tmp_path / "t.xlsx", tmp_path / "g.dot"] * 20))
        assert warnings.filters == before
    assert {links(game) for game in games} == {"a>b"}
