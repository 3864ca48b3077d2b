"""Prices of longevity derivatives, and the risk of an annuity book that is hedged with them."""
