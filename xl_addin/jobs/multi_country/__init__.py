"""Hedging a domestic book with a foreign value index."""
