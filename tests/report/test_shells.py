"""The command that repeats a report, in a real POSIX shell and in a model of Command Prompt."""

import copy
import html
import os
import pickle
import re
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import simrel
from simrel.cli.wildcards import expanded
from simrel.shells import CommandLine, for_command_prompt, for_posix, other_spelling

ORDINARY = [
    *("components.*.repair.rate=x2", "components.{a,b}.count=2", 'system.series=["a", "b c"]'),
    *("R&D (old).toml", r"C:\my plants\new.toml", "C:\\plants\\", "a^b|c<d>", "it's", "type!=PM"),
    *("name=50%", "name=%PATH%", "5% or 10%", "%PATH:a=b%", "水泵", "~", "#1", "a;b", ""),
]
AWKWARD = [r"\\server\plants\a.toml", "name=$HOME", "`date`", "hi!there", 'name="R&D"', 'a"b']


def read_by_cmd(line):
    """By the rules of an interactive cmd.exe, with PATH and `a` as its variables."""
    line = re.sub(r"%(PATH|a)(:[^%]*)?%", "REPLACED", line, flags=re.IGNORECASE)
    passed, quoted, chars = "", False, iter(line)
    for char in chars:
        assert quoted or char not in "&|<>", f"cmd.exe acts on {char} in {line}"
        quoted ^= char == '"'
        passed += next(chars) if char == "^" and not quoted else char
    return passed


def split_by_the_runtime(line):
    """By Microsoft's rules in "Parsing C command-line arguments"."""
    words, word, quoted = [], None, False
    tokens = re.findall(r'\\*"|.', line)
    for at, token in enumerate(tokens):
        if token in " \t" and not quoted:
            words, word = words + [word] * (word is not None), None
        elif token.endswith('"'):
            backslashes, is_escaped = divmod(len(token) - 1, 2)
            word = (word or "") + "\\" * backslashes + '"' * is_escaped
            if not is_escaped:
                assert not (quoted and tokens[at + 1 : at + 2] == ['"']), "runtimes differ on this"
                quoted = not quoted
        else:
            word = (word or "") + token
    return words + [word] * (word is not None)


def in_command_prompt(line):
    return split_by_the_runtime(read_by_cmd(line))


def in_a_posix_shell(line, shell="sh"):
    printed = subprocess.check_output([shell, "-c", f"printf '%s\\0' {line}"], encoding="utf-8")
    return printed.split("\0")[:-1]


words_of_any_kind = st.lists(st.text("a \\\"'%^&|()!$`*{},=", max_size=7), min_size=1, max_size=4)


@settings(max_examples=500)
@given(words_of_any_kind)
def test_command_prompt_gets_the_words_back(words):
    assert in_command_prompt(for_command_prompt(tuple(words))) == words


@pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")
@settings(max_examples=150)
@given(words_of_any_kind)
def test_a_posix_shell_gets_the_words_back(words):
    assert in_a_posix_shell(for_posix(tuple(words))) == words


@pytest.mark.skipif(os.name != "posix", reason="needs bash")
@pytest.mark.parametrize("word", ORDINARY + AWKWARD)
def test_ordinary_words_have_one_spelling_for_both(word):
    words = ("simrel", word, "last word")
    posix, windows = for_posix(words), for_command_prompt(words)
    assert in_a_posix_shell(posix, "bash") == in_command_prompt(windows) == list(words)
    assert posix == windows or word in AWKWARD


def test_on_windows_the_command_is_for_command_prompt(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    command = CommandLine(["simrel", "run", r"\\server\a.toml"])
    assert command == r'simrel run "\\server\a.toml"'
    assert other_spelling(command) == ("a POSIX shell", r"simrel run '\\server\a.toml'")
    assert (
        pickle.loads(pickle.dumps(command)).words == copy.deepcopy(command).words == command.words
    )


def test_a_report_has_a_second_line_only_where_the_shells_differ(tmp_path):
    def lines(name):
        result = simrel.solve("cable-plant", only="mtsf", set=[f"name={name}"])
        for ending in ("html", "xlsx"):
            result.save(tmp_path / f"out.{ending}")
        page = (tmp_path / "out.html").read_text("utf-8")
        found = [html.unescape(each) for each in re.findall('command">(.*?)</pre>', page)]
        facts = openpyxl.load_workbook(tmp_path / "out.xlsx")["about"].values
        assert [value for fact, value in facts if fact.startswith("command")] == found
        return {line.removeprefix("simrel solve cable-plant --set ") for line in found}

    assert lines("A & B") == {'"name=A & B" --only mtsf'}
    assert lines("US$5") == {"'name=US$5' --only mtsf", '"name=US$5" --only mtsf'}


def test_on_windows_wildcards_are_expanded_but_not_settings_or_the_names_of_files(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PLANT", "replaced")
    for name in ("a1.toml", "a[1].toml", "x.a=1"):
        Path(name).touch()
    kept = ["a[1].toml", "name=$PLANT", "x.*=1", "none*"]
    assert expanded(["*.toml", *kept]) == ["a1.toml", "a[1].toml", *kept]
