"""From bytes to text, in whatever encoding they were saved."""

import codecs
import re

from simrel.errors import ScenarioError
from simrel.tables.encoding_detection import likeliest_encoding

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_BAD_BYTE = "[\udc80-\udcff]"
_NOT_TEXT = "this is not a text file; save it as plain text, in UTF-8"


def decode(data: bytes, remedy: str = "save it as UTF-8") -> tuple[str, list[str]]:
    """The text, with plain line endings, and a warning if its encoding had to be guessed."""
    encoding = next((name for bom, name in _BYTE_ORDER_MARKS if data.startswith(bom)), None)
    if encoding is None and data[:200].count(0) > len(data[:200]) / 8:
        encoding = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    warnings = []
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding not in {None, "utf-8"}:
            raise ScenarioError(_NOT_TEXT) from None
        data = data.removeprefix(codecs.BOM_UTF8)
        text, encoding = _decode_by_guess(data)
        if not re.sub(r"(?m)^\s*#.*", "", text).isascii():
            warnings.append(
                f"The file is not UTF-8 and was read as {encoding}. If names look wrong, {remedy}."
            )
    return _normalized(text, _NOT_TEXT), warnings


def decode_as(data: bytes, encoding: str) -> str:
    """In the encoding that the user has named."""
    remedy = "name another with --encoding, or leave that out"
    try:
        text = data.decode(encoding)
    except UnicodeError as error:
        row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise ScenarioError(f"row {row:,} is not written in {encoding}; {remedy}") from None
    except (LookupError, ValueError):
        raise ScenarioError(
            f"--encoding: `{encoding}` is not known; write one such as utf-8, cp1252 (Western), "
            "cp1250 (Central European), cp1251 (Cyrillic), cp932 (Japanese) or gb18030 (Chinese)"
        ) from None
    return _normalized(text, f"this is not text in {encoding}; {remedy}")


def _normalized(text: str, refusal: str) -> str:
    if re.search("[\0-\x08]", text):
        raise ScenarioError(refusal)
    return re.sub(r"\r+\n|\r", "\n", text).lstrip("\ufeff").rstrip("\x1a")


def _decode_by_guess(data: bytes) -> tuple[str, str]:
    """The text, and how it was read."""
    text = data.decode(errors="surrogateescape")
    bad_bytes, letters = (len(re.findall(each, text)) for each in (_BAD_BYTE, "[\x80-\ud7ff]"))
    if letters > 2 * bad_bytes:
        # A few letters were typed into a UTF-8 file by an older program.
        repaired = re.sub(
            _BAD_BYTE, lambda m: bytes([ord(m[0]) & 255]).decode("cp1252", "replace"), text
        )
        return repaired, "a mixture of UTF-8 and cp1252"
    encoding = likeliest_encoding(data)
    return data.decode(encoding, errors="replace"), encoding
