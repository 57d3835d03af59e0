"""Sizes and days, solved as several plain instances by any method for those."""
