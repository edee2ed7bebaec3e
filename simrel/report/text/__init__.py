"""Each result in words and tables, which the terminal and the HTML report share."""
