"""Random paths of interest rates and asset returns."""
