"""The compiled loops. They take and give arrays, and import nothing of ours."""
