"""`python -m almwatch` is the `almwatch` command."""

from jobs.cli.main import main

main()
