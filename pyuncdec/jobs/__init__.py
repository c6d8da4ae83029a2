"""Running arrays of jobs with run.pl's command line."""
