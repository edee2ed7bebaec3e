"""A scenario in plain words, for `check` and the assumptions of a report."""
