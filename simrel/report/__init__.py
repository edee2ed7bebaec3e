"""Results and scenarios, put into words, tables and files."""
