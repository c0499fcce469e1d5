"""Work for worker processes, which must be able to import it."""

import os
import time


def square_or_die(item):
    if item == "die":
        os._exit(1)
    if item == "hang":
        time.sleep(600)
    return item**2
