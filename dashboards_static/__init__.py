"""Templates, styles and scripts for the dashboard, reports and emails."""
