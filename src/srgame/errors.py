"""The exceptions and the warning that srgame raises on purpose."""

import difflib
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice


class SrgameError(Exception):
    """The root of every error that srgame raises on purpose."""


class InputError(SrgameError, ValueError):
    """A model, file or option that cannot be used. The message gives the place and the cause."""


class TooLargeError(InputError):
    """Input that is past a stated limit."""


class VerificationError(SrgameError):
    """A strategy or a saved solution that does not do what it claims."""


class SolverError(SrgameError):
    """A numerical method failed."""


class SrgameWarning(UserWarning):
    """Something that was assumed or left unchecked."""


@contextmanager
def place(where: object) -> Iterator[None]:
    """Put `where`, such as a file, row or key, in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        error.args = (f"{where}: {error}",)
        raise


def quoted(text: object) -> str:
    """A user's text, shortened and with control characters escaped, for use in a message."""
    text = str(text)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listing(texts: Iterable[object], most: int = 12, separator: str = ", ") -> str:
    """The first few of `texts`, quoted."""
    shown = [quoted(text) for text in islice(texts, most + 1)]
    return separator.join([*shown[:most], "..."] if len(shown) > most else shown)


def count_text(number: int, noun: str) -> str:
    """A number with its noun, in the plural unless there is one."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def suggestion(word: object, known: Iterable[str]) -> str:
    """A hint at the known word that is nearest to `word`, or nothing if none is near."""
    text, names = str(word)[:100], list(islice(known, 5000))
    # A map's lines are cut into "Ford (part 1)" and so on, and those of one name are "Ford #1".
    same = re.compile(re.escape(text) + r"( #\d+)?( \(part \d+\))?", re.IGNORECASE)
    nearest = [*filter(same.fullmatch, names)] or difflib.get_close_matches(text, names, n=1)
    return f" (did you mean {quoted(nearest[0])}?)" if nearest else ""
