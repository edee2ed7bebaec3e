"""Errors in a scenario, and warnings on what its author may not have meant."""
