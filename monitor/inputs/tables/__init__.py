"""The one reader of tables, which every input goes through. Start at `table.py`."""
