"""Finds the processes that a run has started, and those that it has left behind."""

import time
from contextlib import suppress

import psutil


def workers(parent=None):
    """Leaves out the launcher that Windows puts in front of an environment's Python."""
    found = []
    for process in psutil.Process(parent).children(recursive=True):
        with suppress(psutil.Error, OSError):  # Wine cannot read the command of a process that is starting
            if "solver.search.worker:work" in process.cmdline() and not process.children():
                found.append(process)
    return found


def survivors(processes, seconds):
    """Those still running after so long. An orphan that has ended may stay a zombie in a container."""
    end = time.monotonic() + seconds
    while (running := [process for process in processes if _runs(process)]) and time.monotonic() < end:
        time.sleep(0.02)
    return running


def _runs(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False
