"""Speed targets, measured as ratios in one run, and the papers' tables. Run each with python -m benchmarks.NAME."""
