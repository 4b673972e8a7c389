"""The parts of TIGHT. docs/tight.md derives each inequality."""
