"""`components_from`: a table with a row for each component, or for each failure mode."""
