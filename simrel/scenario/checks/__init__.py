"""Errors in a scenario, and warnings on what its author may not have meant.

`as_written` comes first, beside the schema. `consistency` then gathers the rules of the files here,
which need the checked values. `advice` sees only scenarios that have passed.
"""
