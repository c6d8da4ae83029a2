"""Results for people to look at: the HTML report, and drawings."""
