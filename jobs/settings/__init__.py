"""The settings file, almwatch.toml."""
