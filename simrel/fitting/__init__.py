"""From a plant's records to laws, and to a scenario. `docs/fitting.md` gives the methods."""
