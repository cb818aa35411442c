"""A game or its solution, in the formats of other tools."""

import io
import re
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

from srgame._numeric.numbers import fraction_text
from srgame.certificate.proof import Proof
from srgame.errors import InputError, place, quoted
from srgame.io.read.text import FilePath
from srgame.io.write.matrices import nfg_text, npy_bytes
from srgame.io.write.output import suffix_among, write_file
from srgame.io.write.results import Results, results
from srgame.io.write.safe_csv import csv_text
from srgame.model.game import Game
from srgame.model.rules import Listed, PosetRules
from srgame.model.structures.hasse import covers

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# DOT has no escape for a backslash, which would swallow the quote or the line end after it.
_NOT_DOT = re.compile(r'[\x00-\x09\x0b-\x1f]|(?<!\\)(?:\\\\)*\\(?:["\n]|\Z)')


def export(
    source: Game | Proof,
    path: FilePath,
    *,
    plans: int | None = None,
    seed: int | None = None,
) -> None:
    """Write a file for another tool, going by the suffix.

    - `.nfg` (Gambit) and `.npy` (NumPy, for Nashpy): the payoff matrix of a small game.
    - `.dot`, `.gv` and `.graphml`: the Hasse diagram or the graph, with the probabilities.
    - `.csv`, from a Solution: a row for each location, or else this many `plans`, drawn by `seed`.
    """
    if not isinstance(source, Game | Proof):
        raise InputError("export takes a Game or a Solution")
    if not needs_solution(path, plans, seed):
        game = source.game if isinstance(source, Proof) else source
        with place(path):
            content = _WRITERS[Path(path).suffix.lower()](game)
        write_file(path, content)
    elif isinstance(source, Proof):
        text = _results(source) if plans is None else _plans(source, plans, seed)
        # Excel takes a file with no byte-order mark to be in the system's own encoding.
        write_file(path, text if text.isascii() else "\ufeff" + text)
    else:
        raise InputError("a .csv holds results, so export the Solution and not the Game")


def needs_solution(path: FilePath, plans: int | None, seed: int | None) -> bool:
    """Whether this is an export of results. One that makes no sense is refused."""
    suffix = suffix_among(path, [*_WRITERS, ".csv"])
    if plans is not None and suffix != ".csv":
        raise InputError(f"{path}: drawn plans go in a .csv file")
    if plans is not None and plans < 1:
        raise InputError("plans: draw at least 1")
    if seed is not None and plans is None:
        raise InputError("a seed is for drawing plans; say how many with --plans")
    return suffix == ".csv"


def _results(solution: Proof) -> str:
    columns = (column.tolist() for column in results(solution))
    rows = zip(solution.game.locations, *columns, strict=True)
    return csv_text(["location", *Results._fields], rows)


def _plans(solution: Proof, count: int, seed: int | None) -> str:
    rounds = solution.game.rounds
    rows = (
        (index // rounds + 1, index % rounds + 1, step, name)
        for index, search in enumerate(solution.searcher.draw(count, seed))
        for step, name in (enumerate(search, 1) if search else [(None, None)])
    )
    return csv_text(["plan", "round", "step", "location"], rows)


def _dot(game: Game) -> str:
    key, chances, edges = _graph(game, "DOT", _NOT_DOT)
    ids = {name: '"' + name.replace('"', r"\"") + '"' for name in chances}
    kind, link = ("digraph", "->") if game.rules.directed else ("graph", "--")
    lines = [f'  {ids[name]} [{key}="{chance}"];\n' for name, chance in chances.items()]
    lines += [f"  {ids[tail]} {link} {ids[head]};\n" for tail, head in edges]
    return f"{kind} {{\n  rankdir=LR;\n{''.join(lines)}}}\n"


def _graphml(game: Game) -> bytes:
    import networkx

    key, chances, edges = _graph(game, "GraphML", _NOT_XML)
    graph = networkx.DiGraph() if game.rules.directed else networkx.Graph()
    kind = str if any("/" in chance for chance in chances.values()) else float
    graph.add_nodes_from((name, {key: kind(chance)}) for name, chance in chances.items())
    graph.add_edges_from(edges)
    content = io.BytesIO()
    networkx.write_graphml_xml(graph, content, named_key_ids=True)
    return content.getvalue()


def _graph(
    game: Game, form: str, unfit: re.Pattern[str]
) -> tuple[str, dict[str, str], list[tuple[str, str]]]:
    """The attribute for the locations' numbers, those numbers exactly, and the edges."""
    if isinstance(game.rules, Listed):
        raise InputError(f"a listed game has no order or graph to write as {form}")
    names = list(game.locations)
    if bad := next(filter(unfit.search, names), None):
        raise InputError(f"{form} has no way to write the name {quoted(bad)}")
    # Only `p` is read back without being asked for, so correlated risks never pass as independent.
    key = {"independent": "p", "rewards": "reward"}.get(game.risk.kind, "marginal")
    chances = [
        repr(float(x)) if Fraction(repr(float(x))) == x else fraction_text(x)
        for x in game.chances(exact=True)
    ]
    is_order = isinstance(game.rules, PosetRules) and not game.rules.has_loops
    pairs = covers(game.poset) if is_order else game.rules.edges
    edges = [(names[x], names[y]) for x, y in pairs.tolist()]
    return key, dict(zip(names, chances, strict=True)), edges


_WRITERS: dict[str, Callable[[Game], str | bytes]] = {
    ".nfg": nfg_text,
    ".npy": npy_bytes,
    ".dot": _dot,
    ".gv": _dot,
    ".graphml": _graphml,
}
