"""Runs the whole validation and writes its page. It exits with 1 if any check fails."""

import argparse
import sys
from pathlib import Path

from validation.page import Page
from validation.rare import Extent

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--output", type=Path, default=Path(__file__).parents[1] / "docs/validation.md")
parser.add_argument("--sections", nargs="+", choices=Page.SECTIONS, default=Page.SECTIONS)
rare = parser.add_argument_group("the section on rare events")
rare.add_argument("--seeds", type=int, default=Extent.seeds, help="for each case of coverage")
rare.add_argument("--cases", nargs="*", default=Extent.cases, help="words of their names")
rare.add_argument("--share", type=float, default=Extent.share, help="of the generated scenarios")

if __name__ == "__main__":
    arguments = parser.parse_args()
    page = Page(Extent(arguments.seeds, tuple(arguments.cases), arguments.share))
    arguments.output.write_text(page.text(arguments.sections), encoding="utf-8")
    sys.exit("\n".join(f"Failed: {check}" for check in page.failures) or None)
