"""What is wrong with a scenario, and what may not be meant."""
