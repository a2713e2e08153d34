"""Run scripts in the real Krita, under Xvfb, and in the real GIMP. Each gets a home of its own.

The variable GIMP names another program than `gimp-console`.
"""

import json
import os
import re
import shutil
import signal
import subprocess
from functools import cache
from pathlib import Path

HERE = Path(__file__).parent
GIMP = os.environ.get("GIMP", "gimp-console")
SECONDS = 600


def _run(command, folder, **variables):
    home = Path(folder, "home").resolve()
    home.mkdir(exist_ok=True)
    # The editors embed the system's Python, which another one's variables and PATH would mislead.
    kept = {
        name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "PYTHON"))
    }
    kept["PATH"] = os.pathsep.join([os.defpath, os.environ["PATH"]])
    kept.setdefault("HF_HOME", str(Path.home() / ".cache" / "huggingface"))
    process = subprocess.Popen(
        command,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        env=kept | {"HOME": str(home), **variables},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        start_new_session=True,
    )
    try:
        return process.communicate(timeout=SECONDS)[0]
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)


def krita_resources(folder):
    resources = Path(folder, "home", ".local", "share", "krita")
    resources.mkdir(parents=True, exist_ok=True)
    return resources


def in_krita(function, folder, *arguments):
    """Call a function of krita_scripts.py in Krita's window, and return what it returns."""
    plugins = krita_resources(folder) / "pykrita"
    (plugins / "driver").mkdir(parents=True, exist_ok=True)
    shutil.copy(HERE / "krita_driver.py", plugins / "driver" / "__init__.py")
    shutil.copy(HERE / "krita_scripts.py", plugins / "driver")
    entry = "[Desktop Entry]\nType=Service\nServiceTypes=Krita/PythonPlugin\n"
    (plugins / "driver.desktop").write_text(f"{entry}X-KDE-Library=driver\nName=driver\n")
    settings = Path(folder, "home", ".config", "kritarc")
    settings.parent.mkdir(exist_ok=True)
    enabled = "enable_driver=true\nenable_huecli_krita=true\n"
    settings.write_text(f"canvasState=OPENGL_NOT_TRIED\nuseOpenGL=false\n[python]\n{enabled}")
    answer = Path(folder, "answer.json").resolve()
    answer.unlink(missing_ok=True)
    call = json.dumps({"function": function, "arguments": arguments, "answer": str(answer)})
    log = _run(["xvfb-run", "-a", "krita", "--nosplash"], folder, DRIVER_CALL=call)
    assert answer.exists(), log
    outcome = json.loads(answer.read_text())
    assert "error" not in outcome, outcome["error"]
    return outcome["result"]


@cache
def gimp_version():
    printed = subprocess.run([GIMP, "--version"], capture_output=True, text=True, check=True).stdout
    return int(re.search(r"(\d+)\.\d+", printed)[1])


def in_gimp(calls, folder):
    """Run Script-Fu calls to the functions of gimp_scripts.scm, which take absolute paths."""
    script = Path(folder, "script.scm").resolve()
    parts = [f"(define version {gimp_version()})", (HERE / "gimp_scripts.scm").read_text(), *calls]
    script.write_text("\n".join(parts))
    batch = ["--batch-interpreter=plug-in-script-fu-eval", "-b", f'(load "{script}")']
    ending = ["-b", "(gimp-quit 0)"] if gimp_version() == 2 else ["--quit"]
    log = _run([GIMP, "-i", "-d", "-f", *batch, *ending], folder)
    assert "execution error" not in log, log
