"""These tests run on every system. Those that need Windows itself are skipped elsewhere."""

import pytest

from colburn.base import windows_files


@pytest.fixture
def as_on_windows(monkeypatch):
    """Make Colburn apply its rules for Windows, and wait no time between its tries."""
    monkeypatch.setattr(windows_files, "IS_WINDOWS", True)
    monkeypatch.setattr(windows_files, "_RETRY_DELAYS", (0, 0, 0))
