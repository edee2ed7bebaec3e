"""Checks of simrel against values that were obtained some other way."""
