"""Schemes given member by member: their payments, their risk, and their own deaths and exposures."""
