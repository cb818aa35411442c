"""Files as text: the one place that knows about sizes, gzip, encodings and line ends."""

import codecs
import gzip
import logging
import os
import re
import warnings
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from contextvars import ContextVar
from io import BufferedIOBase
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, cast
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from srgame import limits
from srgame.errors import InputError, SrgameWarning, TooLargeError, place

if TYPE_CHECKING:
    from zipfile import ZipFile, ZipInfo

FilePath: TypeAlias = str | os.PathLike[str]

WINDOWS = "Windows-1252"
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
    codecs.BOM_UTF8: "UTF-8",
}
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding\s*=\s*["']([\w-]+)""")
_START = 1 << 16
_QUIET = ContextVar("quiet", default=False)
_FOLDER: ContextVar[Path | None] = ContextVar("folder", default=None)
_HEARD: ContextVar[list[str] | None] = ContextVar("heard", default=None)


def check_size(size: int, kind: str) -> None:
    if size > limits.MEGABYTES[kind] * 10**6:
        raise TooLargeError(f"the {kind} file is past the limit of {limits.MEGABYTES[kind]} MB")


def suffix_of(path: FilePath) -> str:
    """The suffix in lower case, or the one before `.gz`."""
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix


def read_bytes(path: FilePath, kind: str) -> bytes:
    """The content of a file or pipe, unpacked if it is gzip, within the limit for its `kind`.

    Like every reader here but `load`, this leaves it to the caller to name the file in errors.
    """
    content = bytearray()
    with _opened(path) as file:
        check_size(os.fstat(file.fileno()).st_size, kind)
        while block := file.read(1 << 22):
            content += block
            check_size(len(content), kind)  # Neither a pipe nor gzip says its size in advance.
    return bytes(content)


def read_member(
    archive: "ZipFile",
    member: "ZipInfo",
    fault: str = "this archive is packed in an unusual way; unzip it first",
) -> bytes:
    """A file in a zip archive, and no more of it than it claims to hold. Check that size first."""
    from zipfile import ZIP_DEFLATED, ZIP_STORED

    if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        # With any other method, Python unpacks all that there is before it counts.
        raise InputError(fault)
    with archive.open(member) as file:
        return file.read(member.file_size)


def peek(path: FilePath) -> bytes:
    """The start of a regular file. A pipe gives nothing, as what is read from it is gone."""
    if not os.path.isfile(path):  # noqa: PTH113 (pathlib raises if it is too long for a name)
        return b""
    with _opened(path) as file:
        return file.read(_START)


@contextmanager
def confined_to(folder: Path) -> Iterator[None]:
    """Refuse to read any file outside `folder`, whatever an option or another file names."""
    token = _FOLDER.set(folder.resolve())
    try:
        yield
    finally:
        _FOLDER.reset(token)


@contextmanager
def _opened(path: FilePath) -> Iterator[BufferedIOBase]:
    try:
        if (folder := _FOLDER.get()) and not Path(path).resolve().is_relative_to(folder):
            raise PermissionError(None, "it is not among the files that were opened")
        with Path(path).open("rb") as file:
            yield gzip.GzipFile(fileobj=file) if file.peek(2).startswith(b"\x1f\x8b") else file
    except TooLargeError:
        raise
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError("this gzip file is damaged or cut short") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}") from None


def start_as_text(content: bytes) -> str:
    """Enough of any file to recognise it by. Without a sign of Unicode, a byte is a character."""
    start = content[:_START]
    is_wide = start.startswith(tuple(_MARKS)) or bytes(4) in (start[0:8:2], start[1:8:2])
    text = start.decode((is_wide and _evident_encoding(start)) or "Latin-1", errors="replace")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def read_text(path: FilePath, kind: str = "text") -> str:
    """The text of a file, with no byte-order mark and with `\\n` for every line end."""
    return decode(read_bytes(path, kind))


def decode(content: bytes) -> str:
    encoding = _evident_encoding(content)
    try:
        text = content.decode(encoding or "UTF-8")
    except UnicodeError:
        if encoding:
            raise InputError(f"this is not valid {encoding} text; save it as UTF-8") from None
        text = _decode_legacy(content)
    if "\0" in text:
        line = line_at(text, text.index("\0"))
        raise InputError(f"line {line} holds a NUL byte, so this is not plain text")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff")


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[0:1000:2].count(0), content[1:1000:2].count(0)
    if 8 * abs(even - odd) <= len(content[:1000]):  # In UTF-16, half of each ASCII letter is 0.
        return None
    return "UTF-16LE" if odd > even else "UTF-16BE"


def is_mostly_utf8(content: bytes) -> bool:
    """Whether at least half of what is not ASCII is sound UTF-8, which is no accident."""
    text = content.decode(errors="replace")
    return len(text) - len(text.encode("ascii", "ignore")) >= 2 * text.count("\ufffd")


def _decode_legacy(content: bytes) -> str:
    if is_mostly_utf8(content):
        partial = content.decode(errors="replace")
        line = line_at(partial, partial.index("\ufffd"))
        raise InputError(f"line {line} is not UTF-8, though other text is; save it all as UTF-8")
    declared = _DECLARATION.match(content)
    encoding = declared[1].decode() if declared else WINDOWS
    try:
        text = content.decode(encoding)
    except (UnicodeError, LookupError):
        raise InputError("the encoding of this file is unknown; save it as UTF-8 text") from None
    if not declared and "\0" not in text:
        warn(f"a file that is not UTF-8 was read as {WINDOWS}; check names with accents")
    return text


def parse_xml(content: bytes) -> Element:
    """The root of an XML document. A DTD is passed over, and entities are refused.

    Tags lose their prefixes, since each program has its own namespaces and some declare none.
    """

    def refuse(*_: object) -> None:
        raise InputError("XML entities are not allowed; write their text in place")

    text, builder, parser = decode(content), TreeBuilder(), expat.ParserCreate()
    if text.count("<") - text.count("</") > limits.ELEMENTS:
        raise TooLargeError(f"an XML file may have at most {limits.ELEMENTS:,} elements")
    # A DTD's default attribute is copied into every element, so it multiplies as entities do.
    parser.specified_attributes = parser.buffer_text = True
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse
    parser.StartElementHandler = lambda tag, keys: builder.start(tag.rpartition(":")[2], keys)
    parser.EndElementHandler, parser.CharacterDataHandler = builder.end, builder.data
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(f"not valid XML: {error}") from None
    level = [root := builder.close()]
    for _ in range(limits.NESTING):
        level = [child for element in level for child in element]
    if level:
        raise nested_too_deeply()
    return root


def place_of(source: object) -> AbstractContextManager[None]:
    """Put errors down to `source` if it is a file, and not a data frame or a dict."""
    return place(source) if isinstance(source, str | os.PathLike) else nullcontext()


def warn(doubt: str) -> None:
    """Tell the user about a reading that is likely but not certain."""
    if not _QUIET.get():
        warnings.warn(doubt, SrgameWarning, stacklevel=3)


def note(fact: str) -> None:
    """Say something that is no cause for doubt. The command prints it, and Python logs it."""
    logging.getLogger("srgame").info("%s", fact)


@contextmanager
def quietly() -> Iterator[None]:
    """Silence `warn`. The warnings filters are shared by all threads, so they are left alone."""
    token = _QUIET.set(True)
    try:
        yield
    finally:
        _QUIET.reset(token)


class _Listener:
    """Stands in a warnings filter for the pattern of messages, and matches in `overheard` alone."""

    def match(self, message: str) -> bool:
        if (heard := _HEARD.get()) is not None:
            heard.append(message)
        return heard is not None


@contextmanager
def overheard(library: str) -> Iterator[list[str]]:
    """Keep a library's warnings in this thread from being shown, and list them.

    `catch_warnings` would take those of every thread, and undo their changes to the filters.
    """
    filters, heard = cast(list[object], warnings.filters), list[str]()
    own = ("ignore", _Listener(), Warning, re.compile(rf"{library}\."), 0)
    filters.insert(0, own)
    token = _HEARD.set(heard)
    try:
        yield heard
    finally:
        _HEARD.reset(token)
        with suppress(ValueError):
            filters.remove(own)


def nested_too_deeply() -> TooLargeError:
    return TooLargeError(f"this is nested too deeply; the limit is {limits.NESTING} levels")


@contextmanager
def foreign_reader(expected: str) -> Iterator[None]:
    """Report whatever another library's reader raises on a damaged file as bad input."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except RecursionError:
        raise TooLargeError(f"this is nested too deeply to be read as {expected}") from None
    except Exception as error:
        message = str(error.__cause__ or error)[:200] or type(error).__name__
        cause = "".join(letter if letter.isprintable() else " " for letter in message)
        raise InputError(f"cannot be read as {expected}: {cause}") from error
