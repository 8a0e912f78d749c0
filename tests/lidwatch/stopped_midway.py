"""Runs lidwatch, and sends it a real signal as soon as one of its progress bars moves.

Usage: python -m tests.lidwatch.stopped_midway SIGNAL BAR ARGUMENT...
"""

import os
import signal
import sys
from contextlib import contextmanager

from lidwatch import console
from lidwatch.cli import main

stop = signal.Signals[sys.argv.pop(1)]
bar = sys.argv.pop(1)
sent = False


@contextmanager
def progress(doing, total, shown=True):
    def advance(done):
        global sent
        if doing == bar and not sent:
            sent = True
            os.kill(os.getpid(), stop)

    yield advance


console.progress = progress
main()
