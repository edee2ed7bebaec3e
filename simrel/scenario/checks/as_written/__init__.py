"""Rules on the tables as they are written, so that all their faults are reported together."""
