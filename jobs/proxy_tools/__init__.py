"""Work on proxies outside the daily run: backtests, tables of runs and vendors' models."""
