"""The compiled loops of evolution. They take and give arrays, and import nothing of ours."""
