"""Runs under Wine: the wheel's own entry point on each line's arguments, with a line of JSON for each reply."""

import io
import json
import sys
from contextlib import redirect_stderr, redirect_stdout
from importlib.metadata import entry_points

if __name__ == "__main__":
    longevity = entry_points(group="console_scripts")["longevity"].load()
    for line in sys.stdin:
        sys.argv[1:] = json.loads(line)
        with redirect_stdout(io.StringIO()) as output, redirect_stderr(output):
            status = longevity()
        print(json.dumps({"status": status, "output": output.getvalue()}), flush=True)
