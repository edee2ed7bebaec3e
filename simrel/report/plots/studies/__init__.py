"""The panels of each study. Each module's `makers` gives them by name."""
