"""The program: entry point, subcommands and main window."""

import os

# Our matrices are small. BLAS threads gain nothing on them, and on a busy machine they make the
# analysis several times slower. It must be said before numpy loads.
for _variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
    os.environ.setdefault(_variable, "1")
