"""Deaths, exposures and yields, and the readers of the files that hold them."""

from lrcore.data.experience import Experience
from lrcore.data.files import read_tables, source_file
from lrcore.data.reader import read_experience
from lrcore.data.table import Table
from lrcore.data.yields import YieldHistory
from lrcore.data.yields_reader import read_yields

__all__ = ["Experience", "Table", "YieldHistory", "read_experience", "read_tables", "read_yields", "source_file"]
