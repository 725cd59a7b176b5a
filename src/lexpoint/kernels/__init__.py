"""All Numba code. Import it only when a kernel is about to run: loading Numba takes half a second."""
