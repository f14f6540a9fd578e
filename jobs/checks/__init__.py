"""`almwatch check`: every input read as a run would read it, with nothing stored."""
