"""Runs on a Dask cluster. `local` and `dispatching` need the `cluster` extra."""
