"""Scenario files: reading, checking, variants and overrides."""
