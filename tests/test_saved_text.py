import json

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import srgame
from srgame.io.write.solutions import to_json

AWKWARD = ['a"b', "a\\b", "a,b", "a\nb", "a\0", "\x7f", "é", "\ud800", "x" * 200, '","', "%b"]
NAMES = st.sampled_from([*"abcde", *AWKWARD]) | st.text(min_size=1)


def check(solution):
    text = to_json(solution)
    assert text.isascii()
    assert json.loads(text) == solution.to_dict()
    assert len(text.splitlines()) == len(solution.to_dict()) + 2


@given(
    st.lists(NAMES, min_size=4, max_size=4, unique=True),
    st.sampled_from([[], [[0, 1], [0, 2], [2, 3]], [[0, 1], [1, 0], [1, 2]]]),
    st.sampled_from(["chained", "ordered"]),
    st.booleans(),
)
def test_the_text_holds_the_same_as_the_dict(names, edges, kind, exact):
    game = srgame.from_arrays([0.5, 1e-7, 1, 0.9], edges, kind, names=names, loops=True)
    check(srgame.solve(game, exact=exact))


@pytest.mark.parametrize("names", [["a", "bb", "c"], ["é", 'b"', "c"]])
def test_names_from_a_table_give_the_same_file(names):
    frame = pl.DataFrame({"location": names, "p": [0.5, 0.9, 0.8], "next": ["c", "c", None]})
    solution = srgame.solve(srgame.from_frame(frame, game="chained"))
    check(solution)
    same = srgame.from_arrays([0.5, 0.9, 0.8], [[0, 2], [1, 2]], "chained", names=names)
    assert solution.to_dict() == srgame.solve(same).to_dict()
