"""LibriSpeech: read books, with many speakers and words."""
