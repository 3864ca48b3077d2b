"""The numbers behind Longevity for Excel."""
