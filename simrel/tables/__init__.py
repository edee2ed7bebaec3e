"""Tables as people save them: files, headers, numbers, durations and dates."""
