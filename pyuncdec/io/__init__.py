"""Tables, audio, data directories, and model and graph files."""
