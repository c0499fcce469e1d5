"""Tests and benchmarks run with the threads that the program sets up."""

import app  # noqa: F401
