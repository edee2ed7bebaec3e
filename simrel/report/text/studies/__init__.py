"""The page of each study: a comparison, a sweep, a ranking, a search, the doubt."""
