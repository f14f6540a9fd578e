"""Each kind of block, behind the one contract that the daily run relies on."""
