"""Hedging an inflation-linked book with swaps on value indexes."""
