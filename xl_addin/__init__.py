"""Everything a user touches: worksheet functions, workbooks and the command line."""
