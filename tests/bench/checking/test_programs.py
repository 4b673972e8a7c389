"""`check` on an outside program, whose cases are cut down to what it declares."""

import pytest

import bench
from bench.checking.judge import FaultKind
from formulations import get_variant
from formulations.outside.features import GENERATORS
from tests.formulations.outside.samples import through_a_file


def test_a_sound_program_passes():
    result = bench.check(through_a_file(get_variant("F-1"), GENERATORS), trials=1)
    assert result.passed and result.probes > 14 and "nonconvex_curves" in result.refused


@pytest.mark.slow
def test_a_faulty_program_fails():
    result = bench.check(through_a_file(get_variant("F-5"), GENERATORS), trials=20)
    assert FaultKind.ADMITS_ILLEGAL in result.failures


def test_no_solve_is_no_pass():
    with pytest.raises(bench.InputError, match="refuses every case"):
        bench.check(through_a_file(get_variant("F-1"), ["thermal_generators"]), trials=1)
