"""Reading one key's value: a number, a duration, a law or working hours."""
