import signal

from studies.support.common import run_program


def test_program_that_ignores_ctrl_c_is_killed_after_its_limit(monkeypatch):
    monkeypatch.setattr("studies.support.common.GRACE_SECONDS", 0.1)
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)  # as in a background job
    try:
        assert run_program(["sleep", "600"], 0.1).code == -signal.SIGKILL
    finally:
        signal.signal(signal.SIGINT, before)
