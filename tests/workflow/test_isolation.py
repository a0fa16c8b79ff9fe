"""The user's own set-up, other jobs and interruptions leave no mark on the results."""

import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

RESULTS = ("figures/*", "paper/generated/*", "paper/main.pdf", "results/*/values.json")
WAITS = """
import os, pathlib, time
pb.save_values({"x": 1})
if pathlib.Path("hold").exists():
    pathlib.Path("kernel.tmp").write_text(str(os.getpid()))
    pathlib.Path("kernel.tmp").rename("kernel.pid")
    time.sleep(600)
"""


def test_the_users_own_set_up_does_not_leak_in(built, tmp_path, project_at):
    home, boom = project_at(tmp_path / "home"), "import os; os._exit(3)"
    spec = json.dumps({"argv": ["false"], "display_name": "Broken", "language": "python"})
    style = "lines.linewidth: 9\ntext.usetex: True\nsavefig.facecolor: red\n"
    home.write(".local/share/jupyter/kernels/python3/kernel.json", spec)
    home.write(".ipython/profile_default/startup/start.py", boom)
    home.write(".ipython/profile_default/ipython_kernel_config.py", boom)
    home.write(".config/matplotlib/matplotlibrc", style)
    home.write("texmf/tex/latex/geometry.sty", "\\nosuchmacro")
    home.write("start.py", boom)
    built.write("matplotlibrc", style)
    # matplotlib opens that file, so the provenance would name it if git lacked it.
    built.commit()
    built.snakemake("paper")  # only TeX runs: the figures stay those made without the file
    environment = {
        "HOME": home.root,
        "PYTHONSTARTUP": home / "start.py",
        "JUPYTER_PATH": home / ".local/share/jupyter",
        "IPYTHONDIR": home / ".ipython",
        "MATPLOTLIBRC": home / ".config/matplotlib/matplotlibrc",
        "MPLBACKEND": "nosuchbackend",
        "TEXINPUTS": f"{home / 'texmf/tex/latex'}:",
        "LC_ALL": "C",
    }
    before = built.contents(*RESULTS)
    built.snakemake("--forceall", env=environment)
    assert built.contents(*RESULTS) == before


@pytest.mark.parametrize("jobs", [9, pytest.param(40, marks=pytest.mark.opt_in)])
def test_many_notebooks_at_once_with_an_empty_home_and_one_blas_thread_each(blank, tmp_path, jobs):
    code = """
        import os, sys
        if first < 3:  # these start together, and there is no font list yet
            import matplotlib.font_manager
        assert os.environ["OPENBLAS_NUM_THREADS"] == os.environ["OMP_NUM_THREADS"] == "1"
        print(sys.executable)
        pb.save_data(x=range(first, stop))
    """
    blank.add("many", code, parameters="first = 0\nstop = 1", outputs="data=True")
    blank.append("workflow/rules/tests.smk", "rule many:\n    input: data('many')\n")
    blank.append("workflow/config.yaml", f"many: {{repetitions: {jobs}, shard_size: 1}}\n")
    (home := tmp_path / "home").mkdir()
    blank.snakemake("many", cores=8, env={"HOME": home, "OPENBLAS_NUM_THREADS": "8"})

    assert len(blank.contents("results/many/shards/*.npz")) == jobs
    for log in blank.contents("results/many/shards/*.log").values():
        assert log.decode().splitlines()[-1] == sys.executable
    assert not {".ipython", ".jupyter", ".config", ".local"} & {p.name for p in home.iterdir()}


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("how", ["ctrl-c", "kill snakemake", "kill its whole group"])
def test_an_interrupted_job_leaves_nothing_and_recovers(blank, how):
    blank.add("done", "pb.save_values({'x': 1})")
    blank.add("waits", WAITS, inputs="before='results/done/values.json',")
    blank.write("hold", "")
    build = subprocess.Popen(
        blank.command("waits"),
        cwd=blank.root,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        wait_for((blank / "kernel.pid").exists)
        children = psutil.Process(build.pid).children(recursive=True)
        assert int((blank / "kernel.pid").read_text()) in [child.pid for child in children]
    finally:
        kill = os.kill if how == "kill snakemake" else os.killpg
        kill(build.pid, signal.SIGINT if how == "ctrl-c" else signal.SIGKILL)
    build.wait(180)
    wait_for(lambda: all(map(gone, children)))
    assert not (blank / "results/waits/values.json").exists()

    (blank / "hold").unlink()
    if how != "ctrl-c":
        blank.snakemake("--unlock")
    finished = (blank / "results/done/values.json").stat().st_mtime_ns
    blank.snakemake("waits")
    assert (blank / "results/done/values.json").stat().st_mtime_ns == finished
    assert len(set(blank.contents("results/*/values.json").values())) == 1
    assert not list(blank.root.glob("results/waits/.*partial"))
