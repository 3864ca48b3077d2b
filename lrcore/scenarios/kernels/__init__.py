"""The numba kernels. Importing these modules imports numba, so only a bootstrap does."""
