"""Ctrl-C at a terminal, for Cargo's command and for the package's."""

import os
import shlex
import signal
import subprocess
import time

import numpy as np
import pytest

from support import COMMAND, PYTHON_COMMAND, gaussian

pytestmark = [
    pytest.mark.skipif(os.name != "posix", reason="it needs a terminal and signals"),
    pytest.mark.parametrize("command", [COMMAND, PYTHON_COMMAND], ids=["cargo", "pip"]),
]


@pytest.fixture
def folder(tmp_path):
    """It holds a lattice of which no search ends by itself."""
    np.save(tmp_path / "a.npy", gaussian(1, 150, 150))
    return tmp_path


def wait_for_the_search(folder):
    # The output's temporary file appears once Ctrl-C is being handled.
    deadline = time.monotonic() + 60
    while len(list(folder.iterdir())) == 1:
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_ctrl_c_stops_a_shell_loop_and_keeps_the_result(folder, command):
    import fcntl
    import termios

    keyboard, terminal = os.openpty()

    def take_the_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        fcntl.ioctl(terminal, termios.TIOCSCTTY, 0)

    solve = f"{shlex.join(command)} svp --basis a.npy --time-limit 20"
    with subprocess.Popen(
        ["bash", "-c", f"for k in 1 2; do {solve} -o $k.jsonl; done"],
        cwd=folder,
        stdin=terminal,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        preexec_fn=take_the_terminal,
    ) as shell:
        wait_for_the_search(folder)
        os.write(keyboard, b"\x03")
        assert shell.wait(60) == -signal.SIGINT
    os.close(keyboard)
    os.close(terminal)
    assert '"status":"limit"' in (folder / "1.jsonl").read_text()
    assert not (folder / "2.jsonl").exists()


def test_an_ignored_signal_stays_ignored(folder, command):
    with subprocess.Popen(
        [*command, "svp", "--basis", "a.npy", "--time-limit", "0.5", "-o", "best.jsonl"],
        cwd=folder,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_IGN),
    ) as solving:
        wait_for_the_search(folder)
        solving.send_signal(signal.SIGINT)
        assert solving.wait(60) == 3
