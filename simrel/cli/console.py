"""Standard output, standard error and the exit status."""

import contextlib
import functools
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TextIO, cast

import typer

from simrel.errors import DrawingWarning, ScenarioError, printable
from simrel.report.tolerant_stream import TolerantStream

DISAGREEMENT, BAD_INPUT, INTERRUPTED = 1, 2, 130


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """End with a message and the right status, not with a traceback."""

    @functools.wraps(command)
    def run(*arguments: Any, **keywords: Any) -> None:
        try:
            command(*arguments, **keywords)
        except ScenarioError as error:
            for line in str(error).split("\n"):
                tell(f"Error: {line}")
            raise typer.Exit(BAD_INPUT) from None
        except KeyboardInterrupt:
            tell("Interrupted.")
            # An ordinary exit would wait for a thread that may be compiling.
            os._exit(INTERRUPTED)

    return run


@contextlib.contextmanager
def tolerant_streams() -> Iterator[None]:
    """Whoever writes meanwhile, a stream that is closed or broken does not stop the command.

    Output that somebody wanted, and that was lost, is an error at the end.
    """
    for descriptor in range(3):
        try:
            os.fstat(descriptor)
        except OSError:
            # The next file to be opened would take its number, and get what libraries print.
            _send_nowhere(descriptor)
    output, messages = TolerantStream(sys.stdout), TolerantStream(sys.stderr)
    try:
        with (
            contextlib.redirect_stdout(cast(TextIO, output)),
            contextlib.redirect_stderr(cast(TextIO, messages)),
        ):
            yield
    except SystemExit as ending:
        output.flush()
        if output.failure is None:
            raise
        reason = output.failure.strerror or output.failure
        print(f"Error: the output cannot be written ({reason})", file=messages)
        raise SystemExit(ending.code or BAD_INPUT) from None
    finally:
        for stream in (output, messages):
            stream.flush()
            if stream.is_broken:
                # Python would try to flush the rest again as it exits.
                with contextlib.suppress(OSError, ValueError, AttributeError):
                    _send_nowhere(stream.fileno())


def _send_nowhere(descriptor: int) -> None:
    if (nowhere := os.open(os.devnull, os.O_RDWR)) != descriptor:
        os.dup2(nowhere, descriptor)
        os.close(nowhere)
    os.set_inheritable(descriptor, True)


def show(text: str, is_data: bool = False) -> None:
    """Data are UTF-8 on any stream. Text for people is in the stream's own encoding."""
    if is_data and isinstance(sys.stdout, TolerantStream):
        sys.stdout.use_utf8()
    print(text, end="", flush=True)


def tell(line: str) -> None:
    print(printable(line), file=sys.stderr, flush=True)


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        tell(f"Warning: {message}")


@contextlib.contextmanager
def warning_of_drawings() -> Iterator[None]:
    """These warnings are told as the others are, and once however many files they concern."""
    messages: dict[str, None] = {}
    show_others = warnings.showwarning

    def note(message: Warning | str, category: type[Warning], *place: Any) -> None:
        if issubclass(category, DrawingWarning):
            messages[str(message)] = None
        else:
            show_others(message, category, *place)

    with warnings.catch_warnings(action="always", category=DrawingWarning):
        warnings.showwarning = note  # type: ignore[assignment]
        yield
    warn(messages)
