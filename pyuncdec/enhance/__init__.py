"""Front ends: audio to an uncertain spectrum."""
