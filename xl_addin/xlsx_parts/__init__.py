"""Changing a saved workbook part by part, so that whatever is not touched stays byte for byte as it was."""
