"""Keeps numerical libraries from starting a thread for each core in each of many processes."""

import os

_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def limit_blas_threads() -> None:
    """Give one thread to each library that is loaded from now on, unless the user chose more."""
    for name in _VARIABLES:
        os.environ.setdefault(name, "1")
