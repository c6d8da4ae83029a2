"""How a command or a job ends: with a status, and one line for an error that a user can cause."""

import logging
import os
import sys
from collections.abc import Callable

from pyuncdec.errors import InputError


def exit_status(name: str, action: Callable[[], int | None]) -> int:
    """Runs `action`, with `name` in its log messages and its error."""
    logging.basicConfig(format=f"%(levelname)s ({name}) %(message)s", force=True)
    logging.getLogger("pyuncdec").setLevel(logging.INFO)
    try:
        status = action() or 0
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
    print(f"pyuncdec {name}: error: {message}", file=sys.stderr)
    return 1
