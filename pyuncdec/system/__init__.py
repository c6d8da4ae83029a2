"""A system: its YAML description, and its components joined into a recogniser."""
