"""Bytes to text: by a byte-order mark, else as UTF-8, else in a legacy code page."""

import codecs
import re

from charset_normalizer import from_bytes

from varlp.data.files.cells.grid import quoted
from varlp.data.files.opening import UnpackedFile
from varlp.data.files.options import AmbiguousFile, NoTable
from varlp.data.files.parsing import vocabulary
from varlp.errors import VarlpError

_EUROPEAN_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254")
CODE_PAGES = (*_EUROPEAN_PAGES, "cp932", "gb18030", "cp949", "cp950", "mac_roman", "cp850")
SAMPLE_BYTES = 2**16

_PADDING = re.compile(r"\0+(?=[,;\t|\"\r\n]|$)")  # what fixed-width exports leave after a cell
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
# Signs of another code page read as Western: a run of accents, a symbol that prose does not use,
# or a sign in the middle of a word.
_NOT_WESTERN = re.compile(r"[À-ÿ]{3}|[^\x00-\x7fÀ-ÿŠšŽžŒœ€£¥¢©®™°§·–—‘’“”„«»…\xa0]|[A-Za-z][£¥¢©§][A-Za-z]")


def decode(source: UnpackedFile, encoding: str | None) -> tuple[str, str | None]:
    """The text, and the code page if it had to be inferred."""
    data = source.data.removeprefix(codecs.BOM_UTF8)
    unicode = _unicode_form(data)
    text = _try_decoding(data, unicode)
    if _CONTROL.search(_PADDING.sub("", data[:SAMPLE_BYTES].decode(unicode, errors="replace"))):
        raise NoTable(f"{source.file} is not text, Excel or Parquet; save the table as one of those.")
    if text is not None:
        return text, None
    if unicode != "utf-8":
        raise VarlpError(f"{source.file} is {unicode.upper()} text that is cut short; export it again.")
    page = encoding or _code_page(source.file, data)
    text = _try_decoding(data, page)
    if text is None:
        raise VarlpError(f"{source.file} is not {page} text; give another encoding, or save it as UTF-8.")
    return text, None if encoding else page


def _unicode_form(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    head = data[:1000]  # UTF-16 without a mark shows as a zero in every other byte
    if head[1::2].count(0) > len(head) / 4:
        return "utf-16-le"
    return "utf-16-be" if head[::2].count(0) > len(head) / 4 else "utf-8"


def _code_page(file: str, data: bytes) -> str:
    """The code page in which the headers are known words, else cp1252 if the text looks Western, else ask."""
    foreign = [(number, line) for number, line in enumerate(data.splitlines(), 1) if not line.isascii()]
    sample = b"\n".join(line for _, line in foreign[:200])
    texts = {page: text for page in CODE_PAGES if (text := _try_decoding(sample, page))}
    known = {page: _known_words(text[:SAMPLE_BYTES]) for page, text in texts.items()}
    if any(known.values()):
        return max(known, key=known.__getitem__)
    if "cp1252" in texts and not _NOT_WESTERN.search(texts["cp1252"]):
        return "cp1252"
    likely = [match.encoding for match in from_bytes(sample, cp_isolation=list(texts))]
    number, line = foreign[0]
    cell = next(cell for cell in re.split(rb"[,;\t]", line) if not cell.isascii())
    doubt = f"{quoted(cell.decode('ascii', 'replace'))} on line {number} is in an unnamed code page"
    raise AmbiguousFile(file, doubt, "encoding", [*likely, *texts])


def _known_words(text: str) -> int:
    cells = {cell for cell in re.split(r"[,;\t|\n]", text) if not cell.isascii()}
    # A wrong page can turn an accent into a symbol, which matching would skip.
    words = (cell for cell in cells if all(char.isascii() or char.isalpha() for char in cell))
    known = (word for word in words if vocabulary.role(word))  # "Value (£)" is known in any page
    return sum(not vocabulary.role(word.encode("ascii", "ignore").decode()) for word in known)


def _try_decoding(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return None
