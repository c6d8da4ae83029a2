# shellcheck shell=bash
# What runs the jobs: `local`, or any runner with run.pl's command line, such as "queue.pl --mem 2G".
export cmd=local
