"""How a command or a job ends: with a status, and one line for an error that a user can cause."""

import os
import sys
from collections.abc import Callable

from pyuncdec.errors import InputError
from pyuncdec.jobs.run_log import say, start_logging


def exit_status(name: str, action: Callable[[], int | None]) -> int:
    """Runs `action`, with `name` in its log messages and its error."""
    start_logging(name)
    try:
        try:
            status = action() or 0
        except SystemExit:  # As after --help, whose reader may have gone too.
            sys.stdout.flush()
            raise
        sys.stdout.flush()
        return status
    except InputError as error:
        message = str(error)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except MemoryError:
        message = "out of memory"
    except KeyboardInterrupt:
        return 130
    say(f"pyuncdec {name}: error: {message}", is_error=True)
    return 1
