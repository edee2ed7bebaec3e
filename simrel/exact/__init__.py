"""Exact values, from a plant's Markov chain, its regeneration points, or its mean times.

`solving` is the way in. `states` says what a state is, `transitions` finds all of them by the plain
rules, `numerics` solves the chain that results, and `measures` turns that into rows.
`docs/exact.md` gives the methods and their limits.
"""
