"""The sensitivities of a basis-risk study."""
