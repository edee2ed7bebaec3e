"""The functions and classes that `simrel` exports, and that the command line calls."""
