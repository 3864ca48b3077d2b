"""Processes for period and cohort effects."""
