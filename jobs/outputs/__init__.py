"""From the database to the monthly report and the dashboard."""
