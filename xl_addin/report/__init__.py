"""Sheets described as pages, and the writer that makes a new workbook of them."""
