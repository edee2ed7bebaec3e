"""The search for the best setting: a space and a goal, the search, and its confirmation."""
