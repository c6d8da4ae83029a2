"""AURORA-5: connected digits in rooms and cars."""
