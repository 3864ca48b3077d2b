"""A user's own table of q, with improvement rates and a scaling, as a model."""
