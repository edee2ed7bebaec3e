"""What a command found, as plain data: rows, and the facts needed to read and repeat them."""
