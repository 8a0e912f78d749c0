"""Evolves the decision of a model: the expression that says whether movement is as chorea's."""
