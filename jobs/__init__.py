"""What gets run: the command line, calibration, the daily run and the scheduler."""
