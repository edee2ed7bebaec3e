"""Who works on what: jobs, crews and spare parts."""
