"""The speech, noise and rooms that stand-ins are made of, open or synthetic."""
