"""Cases: the data model, its readers, plant shapes, and the schedule verifier."""
