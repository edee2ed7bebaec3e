"""The kinds of file that are written, results as data, and saving safely."""
