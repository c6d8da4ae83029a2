"""A self-contained web page on which to check one recording's alignment by ear."""
