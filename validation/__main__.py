"""Runs the whole validation and writes its page. It exits with 1 if any check fails."""

import argparse
import sys
from pathlib import Path

from validation.page import Page

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--output", type=Path, default=Path(__file__).parents[1] / "docs/validation.md")
parser.add_argument("--sections", nargs="+", choices=Page.SECTIONS, default=Page.SECTIONS)

if __name__ == "__main__":
    arguments = parser.parse_args()
    page = Page()
    arguments.output.write_text(page.text(arguments.sections), encoding="utf-8")
    sys.exit("\n".join(f"Failed: {check}" for check in page.failures) or None)
