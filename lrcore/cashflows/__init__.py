"""Plans and instruments: they turn scenarios into cash flows and know nothing of models."""
