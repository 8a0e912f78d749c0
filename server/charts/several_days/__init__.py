"""The charts of several days: each day by hour, the typical day, and what follows a dose."""
