"""What an event does to units and blocks."""
