"""Deaths and exposures, and the readers of the files that hold them."""

from lrcore.data.experience import Experience
from lrcore.data.files import read_tables, source_file
from lrcore.data.reader import read_experience
from lrcore.data.table import Table

__all__ = ["Experience", "Table", "read_experience", "read_tables", "source_file"]
