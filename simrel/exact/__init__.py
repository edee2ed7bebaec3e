"""Exact values, from the Markov chain or the regeneration points of a plant.

`parts` splits the plant, `exploring` finds each part's states by the plain rules, and the rest is
numerics. `docs/exact.md` gives the methods and their limits.
"""
