"""The compiled engine.

Read `records` first: it describes the tables that hold a plant and its state. `layout` fills them,
`replications` is the way into the compiled code, and `events` is its loop. That code changes only
what each event touches, and allocates nothing.
"""
