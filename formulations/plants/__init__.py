"""The paper's constraints on combined-cycle plants, one module per family."""
