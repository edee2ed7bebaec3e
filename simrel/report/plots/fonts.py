"""Finding installed fonts for names in any script, and warning of those that cannot be drawn."""

import contextlib
import inspect
import itertools
import logging
import re
import unicodedata
import warnings
from collections.abc import Iterable, Iterator

import matplotlib as mpl
from matplotlib import font_manager, ft2font
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.text import Text

from simrel.errors import DrawingWarning, listed

_WORD = re.compile(r"""[^\s.,:;=()\[\]{}<>"'&…]+""")
# The scripts of India, Tibet and South-East Asia, and Mongolian.
_SHAPED = re.compile("[\u0900-\u109f\u1780-\u18af\u1900-\u1c4f]")
_KANA, _HANGUL = re.compile("[\u3040-\u30ff]"), re.compile("[\uac00-\ud7af]")
_MOST_NAMED = 8
_LETTER = "[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]"
#: A name in Hebrew, Arabic or the like, with any number that it ends in.
RIGHT_TO_LEFT = re.compile(rf"({_LETTER}(?:[ _\u200c-]?(?:{_LETTER}|\d))*)")


@contextlib.contextmanager
def in_any_weight() -> Iterator[None]:
    """Many fonts for other scripts have no bold face, which matplotlib would log."""

    def is_kept(record: logging.LogRecord) -> bool:
        return "font weight" not in str(record.msg)

    log = logging.getLogger(font_manager.__name__)
    log.addFilter(is_kept)
    try:
        yield
    finally:
        log.removeFilter(is_kept)


def add_fallbacks(figure: Figure) -> None:
    """On the texts themselves, so that it also holds when the user saves or shows the figure."""
    by_font: dict[FontProperties, list[Text]] = {}
    for text in _texts(figure):
        by_font.setdefault(text.get_fontproperties().copy(), []).append(text)
    for font, texts in by_font.items():
        families, _ = _fallbacks("".join(text.get_text() for text in texts), font)
        for text in texts if families else ():
            text.set_fontfamily([*font.get_family(), *families])


def check_figure(figure: Figure, by_matplotlib: bool) -> None:
    """Otherwise its letters are drawn by a viewer, as those of an SVG are."""
    texts = _texts(figure)
    missing = {
        char for text in texts for char in _lacking(text.get_text(), text.get_fontproperties())
    }
    words = _words(text.get_text() for text in texts)
    _warn_of_missing(words, missing)
    can_shape = hasattr(ft2font, "__libraqm_version__")
    if by_matplotlib and not can_shape and (unshaped := list(filter(_needs_shaping, words))):
        _warn(
            f"matplotlib {mpl.__version__} cannot join or reorder letters, so a PNG or PDF "
            f"misspells {_named(unshaped)}. Write an .svg or .html file instead, or run: "
            'python -m pip install "matplotlib>=3.11"'
        )


def advance(char: str, is_bold: bool) -> float | None:
    """Its width in matplotlib's own font, as a share of the size. None if that font lacks it."""
    font = FontProperties(
        family="DejaVu Sans", style="normal", weight="bold" if is_bold else "normal"
    )
    face = font_manager.get_font(fontManager.findfont(font))
    if not face.get_char_index(ord(char)):
        return None
    face.set_size(100, 72)
    return face.load_char(ord(char)).linearHoriAdvance / 65536 / 100


def check_page(page: str) -> None:
    """A browser finds its own fonts, but here it has no more than we do."""
    _warn_of_missing(_words([page]), _fallbacks(page, FontProperties())[1])


def _warn_of_missing(words: list[str], missing: set[str]) -> None:
    if affected := [word for word in words if missing.intersection(word)]:
        _warn(
            f"No font on this machine has the letters of {_named(affected)}. They are boxes in a "
            "PNG, and in an SVG or HTML file that is opened without such a font. Install one, "
            "such as Noto Sans for that script, and write the file again."
        )


def _warn(message: str) -> None:
    """It points at the user's own line."""
    modules = (each.frame.f_globals.get("__name__", "") for each in inspect.stack(0))
    ours = list(itertools.takewhile(lambda name: name.startswith("simrel."), modules))
    warnings.warn(message, DrawingWarning, stacklevel=len(ours) + 1)


def _texts(figure: Figure) -> list[Text]:
    return [text for text in figure.findobj(Text) if not text.get_text().isascii()]


def _words(texts: Iterable[str]) -> list[str]:
    return sorted({word for text in texts for word in _WORD.findall(text) if not word.isascii()})


def _named(words: list[str]) -> str:
    return listed([f"`{word}`" for word in words], most=_MOST_NAMED)


def _needs_shaping(word: str) -> bool:
    right_to_left = any(unicodedata.bidirectional(char) in {"R", "AL"} for char in word)
    return right_to_left or bool(_SHAPED.search(word))


def _fallbacks(text: str, font: FontProperties) -> tuple[list[str], set[str]]:
    """The families to add to that font, and the characters that none has."""
    families: list[str] = []
    missing = _lacking(text, font)
    if missing:
        _find_new_fonts()
    for family in _candidates(missing):
        trial = font.copy()
        trial.set_family([family])
        if (rest := _lacking(missing, trial)) != missing:
            families.append(family)
            if not (missing := rest):
                break
    return families, missing


def _candidates(characters: set[str]) -> list[str]:
    """The families that have any of them. Those with the most come first, and plain ones."""
    if not characters:
        return []
    counts: dict[str, int] = {}
    by_file = {
        file: _in_font_file(file, characters) for file in {f.fname for f in fontManager.ttflist}
    }
    for font in fontManager.ttflist:
        # Last Resort has a box for every character.
        if by_file[font.fname] and "lastresort" not in font.name.lower().replace(" ", ""):
            counts[font.name] = max(counts.get(font.name, 0), len(by_file[font.fname]))
    # Chinese characters have other forms in Japan and Korea.
    text = "".join(characters)
    region = " JP" if _KANA.search(text) else " KR" if _HANGUL.search(text) else " SC"
    return sorted(
        counts,
        key=lambda name: (-counts[name], "Serif" in name, region not in name, len(name), name),
    )


@in_any_weight()
def _lacking(characters: Iterable[str], font: FontProperties) -> set[str]:
    lacking = set(filter(_needs_a_glyph, set(characters)))
    for family in font.get_family() if lacking else ():
        single = font.copy()
        single.set_family([family])
        lacking -= _in_font_file(fontManager.findfont(single), lacking)
    return lacking


def _needs_a_glyph(char: str) -> bool:
    is_blank = unicodedata.category(char) in {"Cc", "Cf", "Cs", "Zl", "Zp", "Zs"}
    return not (char.isascii() or is_blank or "VARIATION SELECTOR" in unicodedata.name(char, ""))


def _in_font_file(file: str, characters: set[str]) -> set[str]:
    try:
        face = ft2font.FT2Font(file)
    except (OSError, RuntimeError):
        return set()
    return {char for char in characters if face.scalable and face.get_char_index(ord(char))}


def _find_new_fonts() -> None:
    """matplotlib lists the fonts once, and would never see one that is installed on our advice."""
    known = {font.fname for font in fontManager.ttflist}
    for file in sorted(set(font_manager.findSystemFonts()) - known):
        # It cannot read every kind of font, and has no one error for that.
        with contextlib.suppress(Exception):
            fontManager.addfont(file)
