"""A formulation that another program writes, as docs/outside-programs.md describes."""
