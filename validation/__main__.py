"""Runs the whole validation and writes its page. It exits with 1 if any check fails."""

import argparse
import os
import sys
from pathlib import Path

from tests.builds import compile_every_build
from validation import page, parts
from validation.rare import Extent

SECTIONS = page.Section.NAMES
parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--output", type=Path, default=parts.ROOT / "docs/validation.md")
parser.add_argument("--sections", nargs="+", choices=SECTIONS, default=SECTIONS)
parser.add_argument(
    "--keep",
    type=Path,
    metavar="DIR",
    help="store each finished part there, and take up those that the same code stored",
)
rare = parser.add_argument_group("the section on rare events")
rare.add_argument("--seeds", type=int, default=Extent.seeds, help="for each case of coverage")
rare.add_argument("--cases", nargs="*", default=Extent.cases, help="words of their names")
rare.add_argument("--share", type=float, default=Extent.share, help="of the generated scenarios")

if __name__ == "__main__":
    arguments = parser.parse_args()
    extent = Extent(arguments.seeds, tuple(arguments.cases), arguments.share)
    store = arguments.keep and parts.Store(arguments.keep)
    if store:
        parts.say(f"{store.folder} has {len(list(store.folder.iterdir()))} finished parts.")
    # The processes fill the cores already, and idle threads of BLAS spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    compile_every_build()
    with parts.processes() as pool:
        text, failures = page.checked(arguments.sections, extent, pool, store)
    arguments.output.write_text(text, encoding="utf-8")
    sys.exit("\n".join(f"Failed: {check}" for check in failures) or None)
