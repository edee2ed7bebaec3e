"""What is due next, and the draws that decide it."""
