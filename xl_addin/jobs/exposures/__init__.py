"""Deaths and exposures from members' records."""
