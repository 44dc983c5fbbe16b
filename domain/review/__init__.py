"""A periodic review: its dates, its candidates, who is selected and at what factors."""
