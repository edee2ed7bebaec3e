"""What `rank` tries: which parts of a plant, and which changes to each."""
