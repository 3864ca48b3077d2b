"""Capital for longevity risk, before and after a study's hedge."""
