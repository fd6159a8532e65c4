import pytest

from benchmarks.cohesion import arena


@pytest.mark.slow
def test_the_lab_school_turns_from_the_walls_before_the_guard_must_act():
    gap, halt, whole, detours = arena(["duration=150"], range(5))
    assert gap.min() > 0
    assert halt.max() < 10
    assert whole.min() >= 0.95
    assert detours.mean() < arena(["duration=150", "motion.look_ahead=0"], range(5))[3].mean() / 5
