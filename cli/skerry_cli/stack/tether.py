"""Runs a command that Linux stops when its parent dies, even by SIGKILL. Run by its path."""

import ctypes
import os
import sys

_PR_SET_PDEATHSIG = 1

if __name__ == "__main__":
    stop_signal, command = int(sys.argv[1]), sys.argv[2:]
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, stop_signal)
    os.execvp(command[0], command)
