"""Forced failures: a history spawns weighted branches in which rare events happen.

`importance` says which failures are forced. `scanning` runs a history, and lists its `openings`.
`spawning` chooses among those, and `branches` runs the history again to start each branch from a
copy of its state. `docs/rare-events.md` says why the estimates have no bias.
"""
