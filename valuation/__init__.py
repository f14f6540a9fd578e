"""The full models: numbers in, numbers out, with no files and no database."""
