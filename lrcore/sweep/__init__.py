"""A study rerun over many settings."""
