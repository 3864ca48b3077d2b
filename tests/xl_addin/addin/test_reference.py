import subprocess
import sys
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[3]


def test_the_function_reference_is_current(tmp_path):
    page = tmp_path / "functions.md"
    subprocess.run([sys.executable, "-m", "xl_addin.addin.reference", page], cwd=CHECKOUT, check=True)
    current = page.read_bytes() == (CHECKOUT / "docs" / "functions.md").read_bytes()
    assert current, "Run: python -m xl_addin.addin.reference docs/functions.md"
