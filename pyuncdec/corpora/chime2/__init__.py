"""CHiME-2 Track 1: GRID sentences in a living room."""
