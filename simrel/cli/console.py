"""Standard output, standard error and the exit status."""

import contextlib
import functools
import os
import sys
from collections.abc import Callable, Iterable
from typing import Any

import typer

from simrel.errors import ScenarioError, printable

DISAGREEMENT, BAD_INPUT, INTERRUPTED = 1, 2, 130


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """End with a message and the right status, not with a traceback."""

    @functools.wraps(command)
    def run(*arguments: Any, **options: Any) -> None:
        try:
            command(*arguments, **options)
        except ScenarioError as error:
            for line in str(error).split("\n"):
                tell(f"Error: {line}")
            raise typer.Exit(BAD_INPUT) from None
        except KeyboardInterrupt:
            tell("Interrupted.")
            # An ordinary exit would wait for a thread that may be compiling.
            os._exit(INTERRUPTED)

    return run


def show(text: str) -> None:
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        # Python would try to flush the rest again as it exits.
        with contextlib.suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise ScenarioError(f"the output cannot be written ({error.strerror})") from None


def tell(line: str) -> None:
    print(printable(line), file=sys.stderr, flush=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"Warning: {warning}")
