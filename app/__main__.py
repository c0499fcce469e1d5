import multiprocessing
import sys

from app.cli import main

if __name__ == "__main__":
    multiprocessing.freeze_support()  # in a bundle, a worker process starts here too
    sys.exit(main())
