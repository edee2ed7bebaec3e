"""The SimPy engine: the readable reference, built on the plain rules of `simrel.model`.

Start with `replication`, which has the loop over events. Units, jobs and shocks are processes. Each
records in the `PlantState` what it changes, and the rules are then applied to those nodes alone.
"""
