"""Why a variant's relaxation is weak, and what each of its parts is worth."""

from bench.tightness.distance import Diagnosis, diagnose

__all__ = ["Diagnosis", "diagnose"]
