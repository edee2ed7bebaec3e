"""What a state of a subsystem consists of, and what can be read from one."""
