"""From a file's bytes to its tables, however it was saved."""

import json
import os
import re
import tomllib
from collections import Counter
from pathlib import Path
from typing import Any

from simrel.errors import Problem, ScenarioError, shown
from simrel.scenario.unchecked import Raw
from simrel.tables.decoding import decode
from simrel.units import DECIMAL_COMMA

LARGEST_FILE = 20_000_000

_QUOTED_OR_COMMENT = re.compile(r'"""[\s\S]*?"""|"(?:\\.|[^"\\\n])*"|\'[^\'\n]*\'|#.*')

_BACKSLASH = "a backslash between double quotes begins an escape, such as \\n for a new line"
_SLASHES = 'Write a path with / instead, as in "C:/data/parts.csv", or double each backslash'
# An escape after a drive letter, or before a file name, was meant as a path's backslash.
_ESCAPE_IN_A_PATH = re.compile(
    r"(?<![\w\\])[C-Z]:\\[btnfr]\w[^\s\"]*"
    r"|(?<![^\s\"])[^\s\"]*\w\\[btnfr][\w-]*\.(?:csv|tsv|txt|xlsx?|ods|toml|json|pdf)\b"
)

# Common mistakes outside the quotes of a line that does not parse, each with its remedy.
_COMMON_MISTAKES = [
    ("^```", "is the frame of a code block, copied with the scenario; remove it"),
    ("^//", "is a comment in a form that is not allowed; remove it"),
    ("[\u201c\u201d\u201e\u2018\u2019\u00ab\u00bb]", 'has curly quotes; use straight ones (")'),
    (r"[=:]\s*-?\d+(\.\d+)*,\d", DECIMAL_COMMA),
    ("[\u00a0\u2007\u2009\u202f\u200b]", "has a non-breaking or invisible space; use a plain one"),
    ("[\u2212\u2013\u2014]", "has a typographic dash; use a plain minus sign (-)"),
    (r"\d\s*%", "has a percentage; write a share, such as 0.8 for 80%"),
    (r"=\s*\d+[ ']\d{3}\b", "has a thousands separator; write 2500"),
    (r"=\s*[\d.]+\s*(/|[a-df-zA-Z]|e[a-z])", 'has a unit outside quotes; write "90 min"'),
    (r"[=:]\s*-?\.\d", "has a number that starts with a point; write 0.5"),
    (r"[=:]\s*(True|False|TRUE|FALSE|yes|no)\b", "needs `true` or `false`, in lower case"),
    (r"=\s*\[?\s*(?!true|false|inf|nan)[^\W\d]", 'has text outside quotes; write "cold"'),
    (r"=\s*\{[^}]*$", "opens `{` without closing it; a `{ ... }` table stays on one line"),
    (r"^[^=\[]*:", "has `:` after a key; write `key = value`"),
    (r"^[^=]*[^\x00-\x7f]", 'has a name with special letters; quote it: [components."Kühler"]'),
    (r"^\s*\[[^=]*\w \w", 'has a name with a space; quote it: [components."feed pump"]'),
]


def read_file(path: Path) -> tuple[Raw, list[str], str]:
    """The tables of a TOML or JSON file, warnings about how it was read, and its text."""
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except OSError as error:
        reason = "it is a folder" if path.is_dir() else error.strerror
        raise ScenarioError(f"cannot be read ({reason}); name a scenario file") from None
    if len(data) > LARGEST_FILE:
        raise ScenarioError("is larger than the limit of 20 MB; use `count` for identical units")
    text, warnings = decode(data)
    is_json = text.lstrip().startswith("{") or (path.suffix.lower() == ".json" and text.strip())
    try:
        tables = _parse_json(text) if is_json else _parse_toml(text)
    except RecursionError:
        raise ScenarioError("brackets are nested too deeply; nest blocks by their names") from None
    if not tables:
        raise ScenarioError("the file is empty; `simrel example` lists scenarios to start from")
    _check_path(tables.get("components_from"), path.parent)
    return tables, warnings + _list_warnings(text) + _path_warnings(text), text


def _parse_toml(text: str) -> Raw:
    try:
        return tomllib.loads(text)
    except ValueError as error:
        match = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", str(error), re.DOTALL)
        reason = match[1] if match else str(error).removesuffix(" (at end of document)")
        line = int(match[2]) if match else text.rstrip().count("\n") + 1
        raise _syntax_error(text, line, reason, "TOML") from None


def _parse_json(text: str) -> Raw:
    try:
        tables = json.loads(text, object_pairs_hook=_without_repeats)
    except ScenarioError:
        raise
    except ValueError as error:
        line, reason = getattr(error, "lineno", 1), getattr(error, "msg", str(error))
        raise _syntax_error(text, line, reason, "JSON") from None
    if not isinstance(tables, dict):
        raise ScenarioError('a JSON scenario is one object: {"system": ..., "components": ...}')
    return tables


def _without_repeats(pairs: list[tuple[str, Any]]) -> Raw:
    table = dict(pairs)
    if len(table) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise ScenarioError(f"`{key}` is given twice in one table; remove or rename one")
    return table


def _syntax_error(text: str, number: int, reason: str, language: str) -> ScenarioError:
    line = text.split("\n")[number - 1].strip(" \t")[:2000]
    unquoted = _QUOTED_OR_COMMENT.sub('""', line)
    if line.count('"') % 2:
        unquoted += line
    remedy = next(
        (remedy for pattern, remedy in _COMMON_MISTAKES if re.search(pattern, unquoted)), None
    )
    if _has_stray_backslash(line, reason):
        remedy = f"cannot be read, because {_BACKSLASH}. {_SLASHES}"
    if re.search("twice|overwrite|Duplicate|redefine|immutable", reason):
        remedy = "defines a name or key twice; remove or rename one, or merge the two"
    if language == "JSON" and line.startswith(("}", "]")):
        remedy = "closes the wrong bracket, or follows a comma; remove any after the last entry"
    remedy = remedy or f"is not valid {language} ({reason}); check quotes, commas and brackets"
    excerpt = line if len(line) <= 100 else line[:97] + "..."
    return ScenarioError(f"line {number}: `{excerpt}` {remedy}")


def _has_stray_backslash(line: str, reason: str) -> bool:
    """Whether a backslash begins no escape, or ends a folder's name and hides the last quote."""
    if re.search(r"(?i)escape|hex value", reason):
        return "\\" in line
    return bool(re.search(r'(?<!\\)\\"[\s,\]}]*(#.*)?$', line))


def _check_path(name: object, folder: Path) -> None:
    """Refuse a path such as `"data\\new.csv"`, which parses but has a new line in it."""
    if not isinstance(name, str) or not re.search("[\b\t\n\f\r]", name):
        return
    if not os.path.lexists(folder / name):
        message = f"{shown(name)} names no file, because {_BACKSLASH}. {_SLASHES}"
        raise ScenarioError([Problem(("components_from",), message)])


def _path_warnings(text: str) -> list[str]:
    """Warn of a path in a name or a description whose backslash was read as an escape."""
    quoted = (each for each in _QUOTED_OR_COMMENT.findall(text) if each[0] == '"' and "\\" in each)
    return [
        f"`{match[0][:60]}` looks like a path, but {_BACKSLASH}. {_SLASHES}."
        for each in quoted
        if (match := _ESCAPE_IN_A_PATH.search(each[:2000]))
    ]


def _list_warnings(text: str) -> list[str]:
    """Warn of `[1,5, 2,5]`, which parses as four numbers but was most likely meant as two."""
    return [
        f"`{numbers[:60]}` was read as {numbers.count(',') + 1} numbers. If some of its commas are "
        "decimal commas or thousands separators, write 2.5 or 2500 instead."
        for numbers in re.findall(r"\[[\d\s,.]+\]", _QUOTED_OR_COMMENT.sub("", text))
        if re.search(r"\d,\d", numbers) and re.search(r"\d, +\d|\d,0\d", numbers)
    ]
