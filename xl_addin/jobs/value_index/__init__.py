"""The value-based longevity index, and the swap on it."""
