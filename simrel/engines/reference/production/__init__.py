"""The flow along a line, its buffers, profiles and ramps, and what is lost and spent."""
