"""The charts of the months: a trend, the strips of each panel, and the sheet that has them all."""
