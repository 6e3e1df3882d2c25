"""The `undom` command."""

import signal
import sys

from ._undom import run_command


def main() -> int:
    # The command handles Ctrl-C itself, and Python would only note it until the command ends.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_command(["undom", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
