"""Regular and renewable units, modelled the same way under every variant."""
