"""Windows' Command Prompt leaves it to each program to expand `*.toml` and `~`."""

import glob
import os
from collections.abc import Iterable


def expanded(words: Iterable[str]) -> list[str]:
    """typer would also expand `KEY=VALUE` and the names of files, whatever their quotes."""
    return [each for word in words for each in _expansions(word)]


def _expansions(word: str) -> list[str]:
    if "=" in word or os.path.lexists(word):
        return [word]
    pattern = os.path.expandvars(os.path.expanduser(word))  # noqa: PTH111
    return sorted(glob.glob(pattern, recursive=True)) or [pattern]  # noqa: PTH207
