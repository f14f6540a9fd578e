"""Deciding who must be told, and telling them."""
