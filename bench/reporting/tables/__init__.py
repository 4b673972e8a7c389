"""The tables of a report. Each module makes `Table`s and knows no output format."""
