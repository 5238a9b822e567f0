"""Compiling kernels with Numba, keeping their machine code, and SIMD for them."""
