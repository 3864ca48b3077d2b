"""Capital before and after the hedge, as a job."""
