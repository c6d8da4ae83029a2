"""A recipe's results for people to read: tables, and the HTML report."""
