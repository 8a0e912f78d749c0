from tests.lidwatch.studies.made import trial  # noqa: F401
