"""The interactive window, driven by real mouse and key events on a virtual screen."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

pytestmark = pytest.mark.skipif(
    not (shutil.which("Xvfb") and shutil.which("xdotool")) and os.environ.get("CI") != "true",
    reason="needs Xvfb and xdotool",
)


@contextmanager
def running(command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


class Window:
    def __init__(self, process, log, environment):
        self.process, self._log, self._environment = process, log, environment
        self.state = self.wait(lambda state: state["listening"])
        self._number = self.send("search", "--sync", "--onlyvisible", "--name", "whitneycell").split()[0]

    def send(self, *words):
        command = ["xdotool", *map(str, words)]
        return subprocess.check_output(command, env=self._environment, text=True, timeout=60)

    def point(self, x, y):
        self.send("mousemove", "--window", self._number, round(x), self.state["height"] - round(y))

    def click(self, button):
        self.point(*self.state["buttons"][button])
        self.send("click", 1)

    def drag(self, start, end):
        self.point(*start)
        self.send("mousedown", 1)
        self.point(*np.mean([start, end], axis=0))
        self.point(*end)
        self.send("mouseup", 1)

    def slide(self, slider, start, end):
        left, right = np.array(self.state["sliders"][slider])
        self.drag(left + start * (right - left), left + end * (right - left))

    def wait(self, condition):
        """The state of the latest frame, as soon as it meets the condition."""
        deadline, frames = time.monotonic() + 120, []
        while time.monotonic() < deadline and self.process.poll() is None:
            frames = self._log.read_text().split("\n")[:-1]
            if frames and condition(state := json.loads(frames[-1])):
                return state
            time.sleep(0.05)
        pytest.fail(f"the window never got there; its last frame was {frames[-1:]}")


@pytest.fixture
def window(tmp_path):
    server = ["Xvfb", "-displayfd", "1", "-screen", "0", "1400x900x24", "-nolisten", "tcp", "-noreset"]
    script = [sys.executable, Path(__file__).with_name("reporting_window.py")]
    with running(server, stdout=subprocess.PIPE, text=True) as screen, (tmp_path / "log").open("w") as log:
        environment = os.environ | {"DISPLAY": f":{screen.stdout.readline().strip()}"}
        with running(script, env=environment, stdout=log) as process:
            yield Window(process, tmp_path / "log", environment)


def test_every_control(window, capfd):
    first = window.state
    assert first["middle_value"] == pytest.approx(0.5, abs=0.06)  # about 3 / (ε + 2)

    window.slide("phase", 0.005, 0.5)
    state = window.wait(lambda state: abs(state["phase"] - 180) < 5)
    assert state["middle_value"] == pytest.approx(-first["middle_value"], rel=0.01)

    window.click("field d")
    state = window.wait(lambda state: state["field"] == "d")
    assert state["middle_value"] == pytest.approx(-4 * first["middle_value"], rel=0.01)

    window.click("next")
    state = window.wait(lambda state: state["mode"] == "mean E along y")
    assert abs(state["middle_value"]) < 0.02

    window.click("colour amplitude")
    state = window.wait(lambda state: state["component"] == "")
    assert state["middle_value"] == pytest.approx(4 * first["middle_value"], rel=0.02)

    window.slide("position", 0.5, 0.9)
    state = window.wait(lambda state: state["position"] > 0)
    np.testing.assert_allclose(state["centre"], [0, 0, 0.4], atol=0.015)
    assert state["cameras"] == first["cameras"]

    window.send("key", "x", "Down", "Down", "e", "a", "shift+m", "Right", "c")
    before, state = state, window.wait(lambda state: state["component"] == "x")
    np.testing.assert_allclose(state["centre"], [-0.1, 0, 0], atol=1e-4)
    assert (state["field"], state["mode"], state["phase"]) == ("e", "mean E along x", before["phase"] + 15)
    assert (before["has_arrows"], state["has_arrows"]) == (True, False)

    window.drag((300, 400), (400, 450))
    turned = window.wait(lambda later: later["cameras"] != state["cameras"])
    assert turned["cameras"][0] == turned["cameras"][1]

    window.send("key", "q")
    assert window.process.wait(60) == 0
    assert capfd.readouterr().err == ""


def test_ctrl_c_closes_the_window(window):
    window.process.send_signal(signal.SIGINT)
    assert window.process.wait(60) == -signal.SIGINT
