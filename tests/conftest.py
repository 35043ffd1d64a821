import signal

import pytest
from hypothesis import settings

from mcsim.cli import main
from mcsim.methods.framework.method import capture_nested_warnings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")
# A shell's background job starts with Ctrl-C ignored, and some tests press it.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty current folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="module")
def published():
    """Each call gives the published procedure, without calibration or checks, as it does inside a user's method."""
    with capture_nested_warnings():
        yield


@pytest.fixture
def cli(here, capsys):
    """Run a command in this process, and give its exit code, output and error output."""

    def call(*arguments):
        code = main([str(argument) for argument in arguments])
        return code, *capsys.readouterr()

    return call
