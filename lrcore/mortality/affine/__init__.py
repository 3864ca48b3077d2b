"""The joint affine mortality model: one common factor, and a local one for each of two populations."""
