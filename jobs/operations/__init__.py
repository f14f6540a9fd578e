"""Running unattended: the scheduler, the inbox, mail and health."""
