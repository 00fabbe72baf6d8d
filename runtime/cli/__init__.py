"""The `facespell` command: one module for each subcommand."""

import os

# These are read when numpy and pygame load, so they must come before any other import.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # more would only take a core from the display
os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
