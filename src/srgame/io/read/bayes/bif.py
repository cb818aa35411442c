"""The syntax of BIF and XMLBIF, the interchange formats for Bayesian networks."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

from srgame import limits
from srgame.errors import InputError, TooLargeError, listing, place, quoted

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element


@dataclass
class Definition:
    """The probabilities of one variable, as they are written."""

    name: str
    parents: list[str]
    rows: list[tuple[list[str], list[str]]] = field(default_factory=list)
    """The states of the parents, and the numbers that hold for them."""
    default: list[str] | None = None
    table: list[str] | None = None
    """All rows at once, with the last parent's state changing fastest."""
    transposed: bool = False
    """BIF writes `table` one state of the variable at a time, and XMLBIF one row at a time."""


Declarations: TypeAlias = tuple[list[tuple[str, list[str]]], list[Definition]]
"""Each variable with its states, and the definitions."""

# Commas and bars only separate. Names may hold a slash, as long as it opens no comment.
_TOKEN = re.compile(
    r"""(?:[\s,|]+|//[^\n]*|/\*.*?\*/)*+
    ("[^"]*"|[{}()\[\];]|(?:[^\s,|{}()\[\];"/]|/(?![/*]))++|/\*|"|\Z)""",
    re.VERBOSE | re.DOTALL,
)
_PROPERTY = re.compile(r'(?:[^;"]|"[^"]*")*+;')
_MARKS = {*'{}()[];"', "/*", ""}


class _Tokens:
    def __init__(self, text: str) -> None:
        self.text = text
        self.end = self.count = 0
        self.next = ""
        self.skip()

    def skip(self) -> str:
        """The next token, whatever it is."""
        match = _TOKEN.match(self.text, self.end)
        assert match, "every character starts some token"
        token, self.next, self.end = self.next, match[1], match.end()
        self.count += 1
        if self.count > limits.NETWORK_TOKENS:
            raise TooLargeError(f"the limit is {limits.NETWORK_TOKENS:,} names, numbers and marks")
        return token

    def take(self, *expected: str) -> str:
        """One of some keywords or marks."""
        if self.next.lower() not in expected:
            raise self.error(f"expected {listing(expected, separator=' or ')}")
        return self.skip().lower()

    def word(self) -> str:
        if self.next in _MARKS:
            raise self.error("expected a name or a number")
        return self.skip().strip('"')

    def words(self, end: str) -> list[str]:
        words = []
        while self.next not in _MARKS:
            words.append(self.word())
        self.take(end)
        return words

    def statements(self, *keywords: str) -> Iterator[str]:
        """The first token of each statement in a block. Properties are passed over."""
        while self.next != "}":
            if self.next.lower() == "property" and (rest := _PROPERTY.match(self.text, self.end)):
                self.end = rest.end()
                self.skip()
            else:
                yield self.take(*keywords, "}")
        self.skip()

    def error(self, cause: str) -> InputError:
        line = self.text.count("\n", 0, self.end - len(self.next)) + 1
        found = {"": "the end", '"': "an unclosed quote", "/*": "an unclosed comment"}
        return InputError(f"line {line}: {cause}, found {found.get(self.next, quoted(self.next))}")


def parse_bif(text: str) -> Declarations:
    tokens = _Tokens(text)
    variables, definitions = [], []
    while tokens.next:
        block = tokens.take("network", "variable", "probability")
        if block == "variable":
            variables.append(_variable(tokens))
        elif block == "probability":
            definitions.append(_definition(tokens))
        else:
            tokens.words("{")
            list(tokens.statements())
    return variables, definitions


def _variable(tokens: _Tokens) -> tuple[str, list[str]]:
    name, states = tokens.word(), list[str]()
    tokens.take("{")
    with place(f"variable {quoted(name)}"):
        for _ in tokens.statements("type"):
            if states:
                raise InputError("its type is given twice")
            tokens.take("discrete")
            tokens.take("[")
            count = tokens.word()
            tokens.take("]")
            tokens.take("{")
            states = tokens.words("}")
            tokens.take(";")
            if count != str(len(states)):
                raise InputError(
                    f"the number of states is given as {quoted(count)}, but {len(states)} are "
                    "listed; a name with a space needs double quotes"
                )
    return name, states


def _definition(tokens: _Tokens) -> Definition:
    tokens.take("(")
    definition = Definition(tokens.word(), tokens.words(")"), transposed=True)
    tokens.take("{")
    for keyword in tokens.statements("(", "table", "default"):
        if keyword == "(":
            definition.rows.append((tokens.words(")"), tokens.words(";")))
        elif getattr(definition, keyword) is None:
            setattr(definition, keyword, tokens.words(";"))
        else:
            raise InputError(f"variable {quoted(definition.name)}: {keyword} is given twice")
    return definition


def parse_xmlbif(root: "Element") -> Declarations:
    networks = _children(root, "NETWORK")
    if len(networks) != 1:
        raise InputError(f"expected one <NETWORK> of XMLBIF, found {len(networks)}")
    variables = []
    for element in _children(networks[0], "VARIABLE"):
        name, kind = _text(element, "NAME"), element.get("TYPE", "nature")
        if kind.lower() in ("decision", "utility"):
            raise InputError(f"variable {quoted(name)} is a {kind}, and only chance is supported")
        variables.append((name, _texts(element, "OUTCOME")))
    definitions = [
        Definition(
            _text(element, "FOR"),
            _texts(element, "GIVEN"),
            table=_text(element, "TABLE").replace(",", " ").split(),
        )
        for element in _children(networks[0], "DEFINITION")
    ]
    return variables, definitions


def _children(element: "Element", tag: str) -> list["Element"]:
    """The children with this tag, in any namespace and letter case."""
    return [child for child in element if child.tag.rpartition("}")[2].upper() == tag]


def _texts(element: "Element", tag: str) -> list[str]:
    return [(child.text or "").strip() for child in _children(element, tag)]


def _text(element: "Element", tag: str) -> str:
    texts = _texts(element, tag)
    if len(texts) != 1:
        raise InputError(f"expected one <{tag}> in each {quoted(element.tag)}, found {len(texts)}")
    return texts[0]
