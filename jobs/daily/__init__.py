"""The daily run: each block's openings, days and closings."""
