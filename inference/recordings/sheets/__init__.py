"""Small tables that people type: doses and labels."""
