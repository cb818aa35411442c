"""What the tests of the readers share."""

import io

import openpyxl

from srgame import solve
from srgame.io.read.load import load

CLEAN = "location,p,after\n007,0.9,\n1.10,0.5,007\nNA,0.25,\né,1,1.10|NA\n"
ROWS = [
    ["A title"],
    [],
    [None, "Location", "p", "next"],
    [None, 7, 0.9, 8.0],
    [],
    [None, "8", "50%"],
]


def read(folder, name, content, **options):
    """Save `content` as a file and load it."""
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return load(path, **options)


def workbook(edit=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(sheet)
    book.save(content := io.BytesIO())
    return content.getvalue()


def chances(game):
    exact = game.chances(exact=True)
    assert [float(chance) for chance in exact] == game.chances().tolist()
    return dict(zip(game.locations, map(str, exact), strict=True))


def edges(game):
    return {tuple(game.locations.pick(edge)) for edge in game.rules.edges}


def links(game):
    """The edges in one line, such as `a>b a>c`."""
    return " ".join(sorted(map(">".join, edges(game))))


def value(game):
    """The proven value as a percentage, to four digits."""
    solution = solve(game)
    assert solution.optimal
    return f"{100 * solution.value:.4g}%"
