"""Discount curves from key rates, and their extension past the last tenor."""
