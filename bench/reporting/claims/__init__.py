"""The paper's claims as rules over a results folder."""
