"""The `algs` command."""

import signal
import sys

from . import _native


def main() -> None:
    # Python would only note a Ctrl-C that comes before the program has set up its own handler.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.main(["algs", *sys.argv[1:]], [sys.executable, "-m", "algshapes"]))


if __name__ == "__main__":
    main()
