"""A folder of participants to tables, charts and one page. `run.run_study` is the way in."""
