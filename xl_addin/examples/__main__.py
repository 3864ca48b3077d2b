import argparse
from pathlib import Path

from xl_addin.examples import EXAMPLES
from xl_addin.report.xlsx import write_workbook

parser = argparse.ArgumentParser(description="Write the example workbooks.")
parser.add_argument("folder", type=Path)
folder = parser.parse_args().folder
for name, pages in EXAMPLES.items():
    write_workbook(folder / name, pages())
    print(f"Saved {folder / name}")
