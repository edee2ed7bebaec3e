"""The long run: its windows, its measures and their intervals."""
