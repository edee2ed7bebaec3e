"""The kernel's tables. Each class describes one row; an index of NONE points at nothing.

`sim` lists them all.
"""
