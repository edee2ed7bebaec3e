"""A command as it is typed, in a POSIX shell and in Windows' Command Prompt."""

import re
import shlex
import sys
from collections.abc import Iterable
from typing import Self

_BARE = re.compile(r"[\w+:,./-][\w@+=:,./-]*")
# What a POSIX shell still acts on between double quotes. `!=` recalls no history.
_SPECIAL_IN_POSIX = re.compile(r"[$`]|!(?!=)")


class CommandLine(str):
    """For this machine's shell. Wherever one spelling suits both kinds of shell, it is that one."""

    words: tuple[str, ...]

    def __new__(cls, words: Iterable[str]) -> Self:
        words = tuple(words)
        spell = for_command_prompt if sys.platform == "win32" else for_posix
        line = super().__new__(cls, spell(words))
        line.words = words
        return line

    def __getnewargs__(self) -> tuple[tuple[str, ...]]:  # type: ignore[override]
        return (self.words,)


def other_spelling(command: str) -> tuple[str, str] | None:
    """The other kind of shell and its line, if that differs."""
    if not isinstance(command, CommandLine):
        return None
    spellings = [
        ("a POSIX shell", for_posix(command.words)),
        ("Windows' Command Prompt", for_command_prompt(command.words)),
    ]
    return next((each for each in spellings if each[1] != command), None)


def for_posix(words: tuple[str, ...]) -> str:
    line = for_command_prompt(words)
    try:
        suits_both = tuple(shlex.split(line)) == words and not _SPECIAL_IN_POSIX.search(line)
    except ValueError:
        suits_both = False
    return line if suits_both else shlex.join(words)


def for_command_prompt(words: tuple[str, ...]) -> str:
    """The line is read twice: by cmd.exe, and then by the C runtime, which splits it into words."""
    may_name_a_variable = "".join(words).count("%") > 1
    line = " ".join(_word(word, may_name_a_variable) for word in words)
    # cmd.exe takes every quote for the start or end of a quotation, even one after a backslash.
    parts = line.split('"')
    parts[::2] = [re.sub(r"[&|<>^()]", r"^\g<0>", outside) for outside in parts[::2]]
    return '"'.join(parts)


def _word(word: str, may_name_a_variable: bool) -> str:
    if _BARE.fullmatch(word):
        return word
    if word and may_name_a_variable:
        # Quotes do not stop `%NAME%` from being replaced, but `%"NAME"%` names no variable.
        return "%".join(part and _quoted(part) for part in word.split("%"))
    return _quoted(word)


def _quoted(text: str) -> str:
    """For the C runtime, to which backslashes are special only before a quote."""
    doubled = re.sub(r'\\+(?="|\Z)', r"\g<0>\g<0>", text)
    return '"' + doubled.replace('"', r"\"") + '"'
