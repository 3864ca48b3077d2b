"""The two-factor Gaussian models of Fung, Ignatieva and Sherris (2019) and Chang and Sherris (2018)."""
