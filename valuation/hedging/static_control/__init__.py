"""Static control: the cheapest fixed hedge, plus the CTE of what it leaves to a total-return asset."""
