"""The lotgate command with one of its start-up shortcuts turned off: python -m benchmarks.without NAME ARGUMENTS..."""

import gc
import os
import sys

from lotgate import cli

name = sys.argv.pop(1)
if name == "head start":
    from lotgate.ingest.files import head_start

    head_start.MOST_BYTES = 0
elif name == "quick exit":
    os._exit = sys.exit
elif name == "one heap":
    cli.startup.use_one_heap = lambda: None
elif name == "idle collector":
    gc.set_threshold = lambda *_: None
cli.start()
