"""Speech recognition with observation uncertainty.

A name is public only if its module lists it in ``__all__``; everything else may change.
Shapes are frames first: ``(T, F)``, ``(T, D)``, ``(T, D, D)``.
"""

__version__ = "0.1.0"
