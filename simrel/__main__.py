"""`python -m simrel`."""

from simrel.cli import main

main()
