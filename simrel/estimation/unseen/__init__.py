"""What a run may not have met, judged from the laws. It sets warm-ups and widens intervals."""
