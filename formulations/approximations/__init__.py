"""Approximations of plants that markets clear. Their texts give the rule for each offer."""
