"""Settings: one name and one declaration each, in a sheet, on the command line and in Python."""
