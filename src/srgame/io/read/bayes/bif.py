"""The syntax of BIF, the interchange format for Bayesian networks.

Programs write names without quotes even if they hold spaces, commas or brackets, as `heavy rain`
and `(5,40]` do. So a list is kept as text until it is known what it may hold, and is then split in
the way that fits.
"""

import re
from collections.abc import Callable, Iterator

from srgame import limits
from srgame.errors import InputError, TooLargeError, listing, place, quoted
from srgame.io.read.bayes.declarations import Declarations, Definition
from srgame.io.read.text import line_at

_COMMENT = r"//[^\n]*|/\*.*?\*/"
_BLANK = re.compile(rf"(?:[\s,]+|{_COMMENT})*+", re.DOTALL)
_TEXT = re.compile(rf'(?:[^{{}};"/]+|"[^"]*"|{_COMMENT}|/(?!\*))*+', re.DOTALL)
_BETWEEN_BLOCKS = re.compile(rf'(?:[^{{}}"/]+|"[^"\n]*"|"|{_COMMENT}|/(?!\*))*+', re.DOTALL)
_QUOTE_OR_COMMENT = re.compile(rf'("[^"]*")|{_COMMENT}', re.DOTALL)
_PROPERTY = re.compile(r'property\b(?:[^;"]|"[^"]*")*+;', re.IGNORECASE)
_KEYWORD = re.compile(
    r'"[^"\n]*"|(?P<first>^[ \t]*)?\b(?P<word>network|variable|probability(?=\s*\())\b',
    re.IGNORECASE | re.MULTILINE,
)
_TYPE = re.compile(r'type\s+discrete\s*\[\s*"?([^\s\]"]+)"?\s*\]', re.IGNORECASE)
_WORD = re.compile(r'[^\s,|"]+')
_WHOLE = re.compile(r"(table|default)\b(.*)", re.IGNORECASE | re.DOTALL)

_BRACKETED = r'[(\[][^()\[\]"]*[)\]]'
_SPLITS = [
    re.compile(rf'(?:"[^"]*"|{_BRACKETED}|[^,])+'),  # At commas.
    re.compile(rf'"[^"]*"|(?:{_BRACKETED}|[^\s,|"])+'),  # At commas, bars and spaces.
    re.compile(r"(?:[^,]|,(?!\s))+"),  # At commas that a space follows.
]


class _Scanner:
    def __init__(self, text: str) -> None:
        self.text, self.position, self.count = text, 0, 0

    def read(self, pattern: re.Pattern[str] = _TEXT) -> str:
        """The text up to the next brace or semicolon, without its comments."""
        found = self._pass(pattern)
        self.count += 1 + sum(1 for _ in _WORD.finditer(found))
        if self.count > limits.NETWORK_TOKENS:
            raise TooLargeError(f"the limit is {limits.NETWORK_TOKENS:,} names, numbers and marks")
        return _QUOTE_OR_COMMENT.sub(lambda match: match[1] or " ", found).strip()

    def accept(self, mark: str) -> bool:
        self._pass(_BLANK)
        found = self.text.startswith(mark, self.position)
        self.position += found
        return found

    def expect(self, mark: str) -> None:
        if not self.accept(mark):
            raise self.error(f"expected {quoted(mark)}")

    def statements(self) -> Iterator[str]:
        """The start of each statement in a block. Properties are passed over."""
        while not self.accept("}"):
            if not self._pass(_PROPERTY):
                yield self.read()

    def error(self, cause: str, found: str = "") -> InputError:
        mark = self.text[self.position : self.position + 1]
        words = {"": "the end", '"': "an unclosed quote", "/": "an unclosed comment"}
        found = quoted(found) if found else words.get(mark, quoted(mark))
        return InputError(f"line {line_at(self.text, self.position)}: {cause}, found {found}")

    def _pass(self, pattern: re.Pattern[str]) -> str:
        match = pattern.match(self.text, self.position)
        self.position = match.end() if match else self.position
        return match[0] if match else ""


def parse_bif(text: str) -> Declarations:
    scanner, variables, bodies = _Scanner(text), [], []
    while True:
        heading = scanner.read(_BETWEEN_BLOCKS)
        if scanner.position == len(text):
            break
        keyword, title = _block(heading, scanner)
        if keyword == "variable":
            name = title.strip('"')
            with place(f"variable {quoted(name)}"):
                variables.append((name, _states(scanner)))
        elif keyword == "probability":
            bodies.append((title, list(_entries(scanner))))
        else:
            for statement in scanner.statements():
                raise scanner.error("expected 'property' or '}'", statement)
    states = {name: set(listed) for name, listed in variables}
    return variables, [_definition(title, entries, states) for title, entries in bodies]


def _block(heading: str, scanner: _Scanner) -> tuple[str, str]:
    """Open a block, and give its keyword and title. Any text may stand before the keyword."""
    scanner.expect("{")
    keywords = [match for match in _KEYWORD.finditer(heading) if match["word"]]
    if not keywords:
        found = heading.rpartition("\n")[2].strip()
        raise scanner.error("expected 'network', 'variable' or 'probability'", found or "{")

    def rank(match: re.Match[str]) -> tuple[bool, bool, int]:
        is_family = match["word"].lower() == "probability" and heading.endswith(")")
        return is_family, match["first"] is not None, match.start()

    best = max(keywords, key=rank)
    return best["word"].lower(), heading[best.end() :].strip()


def _states(scanner: _Scanner) -> list[str]:
    states: list[str] = []
    for statement in scanner.statements():
        if not (declared := _TYPE.fullmatch(statement)):
            raise scanner.error("expected 'type discrete [ COUNT ]' or '}'", statement)
        if states:
            raise InputError("its type is given twice")
        scanner.expect("{")
        states = _counted(scanner.read(), declared[1])
        scanner.expect("}")
        scanner.expect(";")
    return states


def _counted(text: str, count: str) -> list[str]:
    states = _split(text, lambda names: str(len(names)) == count)
    if str(len(states)) != count:
        raise InputError(
            f"the number of states is given as {quoted(count)}, but {listing(states)} are listed; "
            "a name with a comma needs double quotes"
        )
    return states


def _entries(scanner: _Scanner) -> Iterator[tuple[str, list[str]]]:
    """Each statement of a definition: `table`, `default` or the parents' states, and numbers."""
    for statement in scanner.statements():
        if whole := _WHOLE.match(statement):
            key, numbers = whole[1].lower(), whole[2]
        elif statement.startswith("(") and ")" in statement:
            key, _, numbers = statement.rpartition(")")
        else:
            raise scanner.error("expected '(', 'table', 'default' or '}'", statement)
        scanner.expect(";")
        yield key, _WORD.findall(numbers)


def _definition(
    title: str, entries: list[tuple[str, list[str]]], states: dict[str, set[str]]
) -> Definition:
    family = _split(
        title[1:].removesuffix(")").replace("|", ", ", 1), lambda names: states.keys() >= {*names}
    )
    if not family:
        raise InputError("a block of probabilities names no variable")
    definition = Definition(family[0], family[1:], transposed=True)
    allowed = [states.get(parent, set()) for parent in definition.parents]

    def is_row(names: list[str]) -> bool:
        return len(names) == len(allowed) and all(map(set.__contains__, allowed, names))

    for key, numbers in entries:
        if key.startswith("("):
            definition.rows.append((_split(key[1:], is_row), numbers))
        elif getattr(definition, key) is None:
            setattr(definition, key, numbers)
        else:
            raise InputError(f"variable {quoted(definition.name)}: {key} is given twice")
    return definition


def _split(text: str, fits: Callable[[list[str]], bool]) -> list[str]:
    """The first reading of a list that fits or, for the error that follows, the one by commas."""

    def by(pattern: re.Pattern[str]) -> list[str]:
        return [name.strip().strip('"') for name in pattern.findall(text) if name.strip()]

    return next(filter(fits, map(by, _SPLITS)), None) or by(_SPLITS[0])
