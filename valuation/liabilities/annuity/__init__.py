"""The fixed deferred annuity, projected policy by policy and month by month on paths of interest rates."""
