"""From solved chains to the rows of a result."""
