"""Single-population models side by side, and the outlook under one of them."""
