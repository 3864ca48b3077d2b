"""The comparison of single-population models as a job."""
