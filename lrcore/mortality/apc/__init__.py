"""Age-period-cohort models, fitted to deaths and exposures by maximum likelihood."""
