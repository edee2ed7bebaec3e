"""What a run has not met yet, judged from the laws: its warm-up, and the allowance for it."""
