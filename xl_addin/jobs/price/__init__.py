"""Swaps and caps: their prices, and what they do for an annuity book."""
