"""Bootstrap, simulation and the sampling of lives."""

from lrcore.progress import Progress, silent


def compile_kernels(progress: Progress = silent) -> None:
    """Load the kernels from the disk cache, or compile them and say so."""
    from lrcore.scenarios.kernels.loading import load_bootstrap, load_filter

    load_bootstrap(progress)
    load_filter(progress)
