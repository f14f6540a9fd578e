"""The cheapest portfolio of bonds that funds a fixed liability."""
