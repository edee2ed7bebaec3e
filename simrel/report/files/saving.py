"""Writing files whole or not at all."""

import contextlib
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from simrel.errors import ScenarioError, listed
from simrel.report.files.kinds import FileKind, kind_of


def check_result_path(path: Path, inputs: Iterable[str], kinds: Sequence[FileKind]) -> FileKind:
    """Which of `kinds` the path names. A path that could not be saved to is refused."""
    kind = kind_of(path)
    if kind is None or kind not in kinds:
        endings = listed([each.value for each in kinds], "or")
        raise ScenarioError(f"the ending says what to write; use {endings}", str(path))
    with _explained(path):
        if path.exists() and any(Path(each).exists() and path.samefile(each) for each in inputs):
            raise ScenarioError("is the input itself; choose another name", str(path))
        with _draft(path):
            pass
    return kind


def check_replaceable(path: Path, force: bool) -> None:
    """A scenario may have been edited by hand, so only `force` replaces one."""
    with _explained(path):
        if kind_of(path) is FileKind.SCENARIO and not force and path.exists():
            raise ScenarioError("exists already; choose another name, or add --force", str(path))


def write_whole(path: Path, content: bytes) -> None:
    with _explained(path), _draft(path) as draft:
        draft.write_bytes(content)
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path.resolve())


@contextlib.contextmanager
def _draft(path: Path) -> Iterator[Path]:
    """An empty file beside `path`, which is gone afterwards."""
    if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
        reason = "is read-only" if path.is_file() else "is a folder or a device"
        raise ScenarioError(f"{reason}; choose another name", str(path))
    if not path.parent.is_dir():
        raise ScenarioError(f"there is no folder `{path.parent}`; create it first", str(path))
    draft = path.resolve().with_name(f".simrel-{uuid.uuid4().hex}")
    draft.touch(exist_ok=False)
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


@contextlib.contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        message = f"cannot be written ({reason}); choose another place"
        raise ScenarioError(message, str(path)) from None
