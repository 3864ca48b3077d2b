"""The Excel add-in: building and installing it, and the Python side of its calls."""
