"""The two engines, which turn a plant and a seed into the same histories."""
