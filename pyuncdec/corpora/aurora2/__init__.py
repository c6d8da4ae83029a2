"""Aurora-2: connected digits in added noise."""
