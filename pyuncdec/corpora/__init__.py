"""Licensed layouts, stand-in builders and mixing."""
