"""From each kind of record to lives and repair times."""
