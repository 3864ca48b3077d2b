"""The basis-risk study."""
