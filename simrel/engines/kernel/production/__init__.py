"""The flow along a line, its buffers, and the profiles that drive it."""
