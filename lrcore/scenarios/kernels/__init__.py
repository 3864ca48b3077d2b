"""The numba kernels. Importing these modules imports numba, which is slow, so that waits until they run."""
