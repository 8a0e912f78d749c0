"""Who cares for whom: sharing a patient, handing over a list, and teams."""
