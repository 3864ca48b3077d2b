"""Risk measures, optimisers and basis-risk metrics."""
