"""How events change a state, with a file for each kind of rule, and the search for all states."""
