"""LR_WHY. In Excel its wrapper hands the cell itself to xl_addin.addin.explain, which traces the error."""

from typing import Annotated

from xl_addin.cells import Rows
from xl_addin.udfs.declaration import Argument, worksheet_function

NO_ERROR = "No error."

Inspected = Annotated[Rows, Argument("The cell that shows an error, or a range that holds one.", tuple)]


@worksheet_function(example="=LR_WHY(model)", heavy=True)
def LR_WHY(cell: Inspected = ()) -> str:
    """Says in plain words why a cell shows an error, and what to change.

    It follows the error back through the formula and the cells that it uses, and names the cell where the
    error starts. The failing call is made again, so the reason is also there after the workbook is reopened.
    For a range it explains the first error. The Explain error button does the same for the selection.
    """
    # From Python there is no workbook to trace: an error value has already been raised, with its place.
    return NO_ERROR
