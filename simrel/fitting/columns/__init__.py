"""What each column of a table says, by its header, its values and the user's flags."""
