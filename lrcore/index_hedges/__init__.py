"""Studies of hedges with value indexes: across countries, and with interest and inflation."""
