"""From bytes to text, in whatever encoding they were saved."""

import codecs
import re

from simrel.errors import ScenarioError

_MARKS = [
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_WINDOWS_PAGES = [
    *("cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("cp874", "cp932", "cp949", "cp950", "gb18030"),
]
_STRAY = "[\udc80-\udcff]"
_NOT_TEXT = "this is not a text file; save it as plain text, in UTF-8"


def decode(data: bytes) -> tuple[str, list[str]]:
    """The text, with plain line endings, and a warning if its encoding had to be guessed."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:200].count(0) > len(data[:200]) / 8:
        encoding = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    warnings = []
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding not in {None, "utf-8"}:
            raise ScenarioError(_NOT_TEXT) from None
        data = data.removeprefix(codecs.BOM_UTF8)
        text, encoding = _not_utf8(data)
        if not re.sub(r"(?m)^\s*#.*", "", text).isascii():
            warnings.append(
                f"The file is not UTF-8 and was read as {encoding}. "
                "If names look wrong, save it as UTF-8."
            )
    if re.search("[\0-\x08]", text):
        raise ScenarioError(_NOT_TEXT)
    return re.sub(r"\r+\n|\r", "\n", text).lstrip("\ufeff").rstrip("\x1a"), warnings


def _not_utf8(data: bytes) -> tuple[str, str]:
    """The text, and how it was read."""
    text = data.decode(errors="surrogateescape")
    strays, letters = (len(re.findall(each, text)) for each in (_STRAY, "[\x80-\ud7ff]"))
    if letters > 2 * strays:
        # A few letters were typed into a UTF-8 file by an older program.
        mended = re.sub(
            _STRAY, lambda m: bytes([ord(m[0]) & 255]).decode("cp1252", "replace"), text
        )
        return mended, "a mixture of UTF-8 and cp1252"
    encoding = _code_page(data)
    return data.decode(encoding, errors="replace"), encoding


def _code_page(data: bytes) -> str:
    # Detection misreads a few accents in ASCII text. Other scripts come in long runs.
    runs = re.findall(rb"[\x80-\xff]+", data)
    if max(map(len, runs)) <= 3 and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    lines = b"\n".join(line for line in data[:1_000_000].splitlines() if not line.isascii())
    best = from_bytes(lines, cp_isolation=_WINDOWS_PAGES).best()
    return best.encoding if best else "cp1252"
