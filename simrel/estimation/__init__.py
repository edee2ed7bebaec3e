"""From an engine's tallies to estimates with intervals. `docs/measures.md` gives the methods."""
