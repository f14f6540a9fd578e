"""Example workspaces, with simulated data and illustrative assumptions."""
