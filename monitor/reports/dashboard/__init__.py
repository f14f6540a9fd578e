"""The dashboard: a page with the latest position, and data files from which the browser draws the history."""
