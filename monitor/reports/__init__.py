"""Tables, charts and pages. They read the database and value nothing."""
