"""Checksums for numba's cache. numba loads what it finds, and damaged machine code crashes."""

import hashlib
import shutil
from pathlib import Path

_OF_NUMBA, _CHECKSUM = (".nbi", ".nbc"), ".sum"


class CacheFiles:
    """Those of one function, which have its name in theirs."""

    def __init__(self, folder: Path, name: str) -> None:
        self._folder, self._name = folder, name

    def are_intact(self) -> bool:
        try:
            return all(
                file.with_name(file.name + _CHECKSUM).read_bytes() == _checksum(file)
                for file in self._ending_in(*_OF_NUMBA)
            )
        except OSError:
            return False

    def write_checksums(self) -> None:
        for file in self._ending_in(*_OF_NUMBA):
            file.with_name(file.name + _CHECKSUM).write_bytes(_checksum(file))

    def remove(self) -> None:
        for file in self._ending_in(*_OF_NUMBA, _CHECKSUM):
            if file.is_dir() and not file.is_symlink():
                shutil.rmtree(file)
            else:
                file.unlink(missing_ok=True)

    def _ending_in(self, *endings: str) -> list[Path]:
        return [file for file in self._folder.glob(f"*{self._name}*") if file.suffix in endings]


def _checksum(file: Path) -> bytes:
    return hashlib.sha256(file.read_bytes()).hexdigest().encode()
