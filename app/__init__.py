"""The program: entry point, subcommands and main window."""

import atexit
import gc
import os

# Libraries load a great many lasting objects, which the collector need not go through again and
# again, nor at exit.
gc.set_threshold(50_000)
atexit.register(gc.freeze)

# Our matrices are small. BLAS threads gain nothing on them, and on a busy machine they make the
# analysis several times slower. It must be said before numpy loads.
for _variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
    os.environ.setdefault(_variable, "1")
