import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "repeatable", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("repeatable")


@pytest.fixture(scope="session", autouse=True)
def warm_kernel():
    """Compile or load the kernel once, so that no test's clock counts it."""
    from solver.startup import load_kernel

    load_kernel()
