"""The words and marks of Graphviz's DOT, cut as Graphviz cuts them."""

import re
from collections.abc import Iterator

from srgame.errors import InputError, listing, quoted
from srgame.io.read.text import line_at, warn

NAME, END = "a name", "the end"
"""Kinds of token. The kind of a keyword or a mark is its own text, in lower case."""

_KEYWORDS = {"strict", "graph", "digraph", "subgraph", "node", "edge"}
_LETTER = r"A-Za-z_\x80-\U0010ffff"
_TOKEN = re.compile(
    rf"""(?:[ \t\n\f\v]+|(?://|\#)[^\n]*|/\*.*?\*/)*+
    (?:(?P<word>[{_LETTER}][{_LETTER}0-9]*)
      |(?P<number>-?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+))
      |"(?P<string>(?:[^"\\]++|\\.)*+)"
      |(?P<mark>->|--|/\*|.|\Z))""",
    re.VERBOSE | re.DOTALL,
)
_EXPONENT = re.compile(r"[eE][+-]?[0-9]+\b")
_GLUED = re.compile(rf"[{_LETTER}.][{_LETTER}.0-9]*")
_ANGLES = re.compile("[<>]")
_ESCAPE = re.compile(r"\\.", re.DOTALL)
_MEANINGS = {'\\"': '"', "\\\n": ""}
_UNCLOSED = {'"': "an unclosed quote", "/*": "an unclosed comment", "<": "an unclosed <"}


class Tokens:
    """A cursor. `kind` and `text` are those of the next token."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.kind = self.text = ""
        self._start, self._is_string, self._has_warned = 0, False, False
        self._rest = self._cut()
        self.advance()

    def advance(self) -> str:
        """Pass a token, and return its text."""
        passed = self.text
        self.kind, self.text, self._start, self._is_string = next(self._rest)
        return passed

    def accept(self, kind: str) -> bool:
        """Pass a token if it is of this kind."""
        found = self.kind == kind
        if found:
            self.advance()
        return found

    def expect(self, *kinds: str) -> str:
        if (kind := self.kind) not in kinds:
            raise self.error(f"expected {listing(kinds, separator=' or ')}")
        self.advance()
        return kind

    def name(self) -> str:
        """A name or a value. Strings may be joined with `+`."""
        if self.kind != NAME:
            raise self.error("expected a name or a value")
        is_string, parts = self._is_string, [self.advance()]
        while is_string and self.accept("+"):
            if not self._is_string:
                raise self.error("expected a string")
            parts.append(self.advance())
        return "".join(parts)

    def error(self, cause: str) -> InputError:
        found = END if self.kind == END else _UNCLOSED.get(self.kind, quoted(self.text))
        is_plain = self.kind in (NAME, END, *_UNCLOSED, *"{}[];", "->", "--")
        hint = "" if is_plain else "; a name or value that holds it needs double quotes"
        line = line_at(self.source, self._start)
        return InputError(f"line {line}: cannot be read as DOT: {cause}, found {found}{hint}")

    def _cut(self) -> Iterator[tuple[str, str, int, bool]]:
        """Each token's kind, its text, where it starts and whether it is a string."""
        end = 0
        while match := _TOKEN.match(self.source, end):
            group = str(match.lastgroup)
            text, start, end = match[group], match.start(group), match.end()
            if group == "word":
                yield text.lower() if text.lower() in _KEYWORDS else NAME, text, start, False
            elif group == "number":
                end = self._end_of_number(start, end)
                yield NAME, self.source[start:end], start, False
            elif group == "string":
                yield NAME, _ESCAPE.sub(lambda x: _MEANINGS.get(x[0], x[0]), text), start, True
            elif text == "<" and (closed := self._end_of_html(start)):
                end = closed
                yield NAME, self.source[start + 1 : end - 1], start, True
            else:
                yield text or END, text, start, False

    def _end_of_number(self, start: int, end: int) -> int:
        """Graphviz has no exponents, but programs write `p=1e-05`, which can mean nothing else."""
        if self.kind == "=" and (exponent := _EXPONENT.match(self.source, end)):
            return exponent.end()
        if not self._has_warned and (glued := _GLUED.match(self.source, end)):
            self._has_warned = True
            warn(
                f"line {line_at(self.source, start)}: {quoted(self.source[start : glued.end()])} "
                "is read as two names, as Graphviz reads it; put double quotes around one name"
            )
        return end

    def _end_of_html(self, start: int) -> int | None:
        depth = 0
        for angle in _ANGLES.finditer(self.source, start):
            depth += 1 if angle[0] == "<" else -1
            if not depth:
                return angle.end()
        return None
