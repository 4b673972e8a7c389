"""The rows that couple the units: balance, reserve and flow limits."""
