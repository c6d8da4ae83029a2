"""Speech recognition with observation uncertainty.

A name is public only if its module lists it in ``__all__``; everything else may change.
Shapes are frames first: ``(T, F)``, ``(T, D)``, ``(T, D, D)``.
"""

import sys

__version__ = "0.2.0"

if sys.platform == "win32":
    # Its locks, forks and scripts are those of Unix. Without this, the first sign would be a missing `fcntl`.
    raise SystemExit(
        "pyuncdec does not run on Windows itself. Install WSL (`wsl --install`), and pyuncdec inside it."
    )
