"""The compiled engine.

`layout` turns a plant into the tables of `records`. `replications` is the way into the compiled
code, which changes only what each event touches and allocates nothing.
"""
