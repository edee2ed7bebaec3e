"""From doubt about the laws to the range of each measure, its causes, and chances."""
