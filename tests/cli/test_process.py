"""What only a real process shows: its imports, signals, pipes and a disk that fills."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

import whitneycell as wc

COMMAND = [sys.executable, "-m", "whitneycell"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and resource limits")


@pytest.mark.parametrize(("flag", "answer"), [("--help", "Commands:"), ("--version", wc.__version__)])
def test_help_loads_nothing_heavy(flag, answer):
    ran = subprocess.run([sys.executable, "-X", "importtime", *COMMAND[1:], flag], check=True, **PIPES)
    loaded = {line.rpartition("|")[2].strip() for line in ran.stderr.splitlines()}
    assert answer in ran.stdout
    assert "typer" in loaded
    assert not loaded & {"numpy", "scipy", "h5py", "xarray", "matplotlib", "pyvista", "whitneycell.cellfile"}


@posix_only
@pytest.mark.parametrize("subcommand", ["run", "study"])
def test_ctrl_c_ends_everything_quietly(folder, subcommand):
    with (folder / "cell.toml").open("a") as stream:
        stream.write('[study]\n"inclusion.0.thickness" = [0.3, 0.5]\n')
    earlier = (folder / "saved.h5").read_bytes()
    line = [*COMMAND, subcommand, "cell.toml", "-o", "saved.h5" if subcommand == "run" else "points"]
    listening = {
        "start_new_session": True,
        "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    }
    with subprocess.Popen(line, **listening, **PIPES) as child:
        # The mesher for run; for study, a worker that is only starting, after loky's two trackers.
        while len(psutil.Process(child.pid).children()) < (1 if subcommand == "run" else 3):
            assert child.poll() is None
            time.sleep(0.01)
        os.killpg(child.pid, signal.SIGINT)  # as a terminal does
        assert child.communicate(timeout=60) == ("", "Interrupted.\n")
    assert child.returncode == 130
    assert (folder / "saved.h5").read_bytes() == earlier


@posix_only
def test_a_full_disk_keeps_the_earlier_file(folder):
    import resource

    (folder / "out.csv").write_text("earlier")
    ran = subprocess.run(
        [*COMMAND, "export", "saved.h5", "-o", "out.csv"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        **PIPES,
    )
    assert (ran.returncode, ran.stderr) == (2, "Error: out.csv cannot be written: File too large\n")
    assert (folder / "out.csv").read_text() == "earlier"
    assert not list(folder.glob(".*"))


@posix_only
def test_a_broken_pipe_is_quiet_and_the_result_is_saved(folder):
    with subprocess.Popen([*COMMAND, "run", "cell.toml", "-o", "out.h5", "-w", "5000"], **PIPES) as child:
        child.stdout.close()
        assert child.stderr.read() == ""
    assert wc.load("out.h5").epsilon[0, 0] == pytest.approx(2.2, rel=1e-5)
