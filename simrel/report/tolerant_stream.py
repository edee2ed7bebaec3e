"""Standard output and error, whose loss must not cost the work."""

import contextlib
import errno
import io
import os
import stat
from collections.abc import Iterator
from typing import Any, TextIO

# Windows reports a pipe without a reader as EINVAL.
_NO_READER = {errno.EPIPE, errno.EINVAL, errno.EBADF, errno.ECONNRESET, errno.ESHUTDOWN}


class TolerantStream(io.TextIOBase):
    """Passes text on to a stream until that fails, and drops it from then on. It never raises."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream
        self.is_broken = False
        #: What broke it, unless it was only that nobody reads it.
        self.failure: OSError | None = None

    @property
    def encoding(self) -> str:  # type: ignore[override]
        return getattr(self._stream, "encoding", None) or "utf-8"

    def write(self, text: str) -> int:
        # Letters that the stream cannot take are spelled out.
        fitting = str.encode(text, self.encoding, "backslashreplace").decode(self.encoding)
        # An unbuffered stream notices a disk that filled up only at its next write.
        for part in filter(None, (fitting[:-1], fitting[-1:])):
            self._call("write", part)
        return len(text)

    def flush(self) -> None:
        self._call("flush")

    def isatty(self) -> bool:
        return bool(self._call("isatty"))

    def fileno(self) -> int:
        if self._stream is None:
            raise io.UnsupportedOperation("fileno")
        return self._stream.fileno()

    def use_utf8(self) -> None:
        self._call("reconfigure", encoding="utf-8", errors="backslashreplace")

    def _call(self, method: str, *arguments: Any, **keywords: Any) -> Any:
        if not self.is_broken and hasattr(self._stream, method):
            with self._noting_failure():
                return getattr(self._stream, method)(*arguments, **keywords)
        return None

    @contextlib.contextmanager
    def _noting_failure(self) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError) as error:
            # A stream that has been closed raises ValueError.
            self.is_broken = True
            if isinstance(error, OSError) and not self._has_no_reader(error):
                self.failure = error

    def _has_no_reader(self, error: OSError) -> bool:
        if error.errno == errno.EIO:
            # From a terminal that was closed, or else from a failing disk.
            with contextlib.suppress(OSError, ValueError):
                return stat.S_ISCHR(os.fstat(self.fileno()).st_mode)
        return isinstance(error, BrokenPipeError) or error.errno in _NO_READER
