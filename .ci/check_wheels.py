"""Check that the package and each extra install without a compiler on macOS and Windows.

An installer takes the newest version that is allowed, even if that has only source for its system.
So each set of requirements is resolved twice, as an installer would and from wheels alone, and the
two must agree. Nothing is installed.
"""

import os
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from packaging.requirements import Requirement
from uv import find_uv_bin

UV = find_uv_bin()
DEVELOPERS_EXTRAS = {"bench", "lint", "train"}


class System(NamedTuple):
    name: str
    triple: str  # as uv names it
    markers: dict[str, str]
    pythons: tuple[str, ...]  # the oldest and the newest that it is meant to have
    macos: str = ""


def mac(version: int, machine: str, pythons: tuple[str, ...]) -> System:
    markers = {
        "sys_platform": "darwin",
        "platform_system": "Darwin",
        "platform_machine": machine,
        "platform_release": f"{version + 9}.6.0",
    }
    triple = f"{machine.replace('arm64', 'aarch64')}-apple-darwin"
    return System(f"macOS {version} on {machine}", triple, markers, pythons, f"{version}.0")


WINDOWS_MARKERS = {
    "os_name": "nt",
    "sys_platform": "win32",
    "platform_system": "Windows",
    "platform_machine": "AMD64",
    "platform_release": "10",
}
SYSTEMS = [
    mac(13, "arm64", ("3.11", "3.14")),
    mac(14, "arm64", ("3.11", "3.14")),
    mac(13, "x86_64", ("3.11", "3.13")),  # Numba has no wheel for a later Python there
    System("Windows", "x86_64-pc-windows-msvc", WINDOWS_MARKERS, ("3.11", "3.14")),
]


def requirement_sets() -> dict[str, list[str]]:
    """Return the requirements of the package alone, with each extra, and with all of them."""
    with Path(__file__).parents[1].joinpath("pyproject.toml").open("rb") as file:
        project = tomllib.load(file)["project"]
    core = project["dependencies"]
    sets = {"no extra": core}
    for name, extra in project["optional-dependencies"].items():
        if name not in DEVELOPERS_EXTRAS:
            sets[f"[{name}]"] = core + extra
    sets["all extras"] = [line for lines in sets.values() for line in lines]
    return sets


def applicable(lines: list[str], system: System, python: str) -> list[str]:
    """Return the requirements whose markers hold. uv knows no other system's release."""
    environment = system.markers | {"python_version": python, "python_full_version": f"{python}.0"}
    kept = []
    for requirement in map(Requirement, lines):
        if requirement.marker is None or requirement.marker.evaluate(environment):
            requirement.marker = None
            kept.append(str(requirement))
    return kept


def resolve(lines: list[str], system: System, python: str, *options: str) -> set[str]:
    """Return the pins, such as `numpy==2.3.5`, that satisfy the requirements."""
    words = [UV, "pip", "compile", "-", "--quiet", "--no-header", "--no-annotate"]
    words += ["--python-platform", system.triple, "--python-version", python, *options]
    done = subprocess.run(
        words,
        input="\n".join(applicable(lines, system, python)),
        env=os.environ | {"MACOSX_DEPLOYMENT_TARGET": system.macos},
        capture_output=True,
        text=True,
        check=True,
    )
    return set(done.stdout.split())


def fault(lines: list[str], system: System, python: str, *options: str) -> str | None:
    """Return why these requirements would need a compiler, or None."""
    try:
        from_wheels = resolve(lines, system, python, *options, "--only-binary", ":all:")
        newest = resolve(lines, system, python, *options)
    except subprocess.CalledProcessError as error:
        return " ".join(error.stderr.split())
    if newest == from_wheels:
        return None
    taken = ", ".join(sorted(newest - from_wheels))
    possible = ", ".join(sorted(from_wheels - newest))
    return f"an installer would take {taken}, but wheels allow only {possible}"


def check(system: System, python: str) -> dict[str, str | None]:
    """Return the fault of each installation, by its description.

    Asking the index is slow. The smallest and the largest set do, and the rest use its answers.
    """
    sets = requirement_sets()
    faults = {name: fault(sets.pop(name), system, python) for name in ("no extra", "all extras")}
    for name, lines in sets.items():
        faults[name] = fault(lines, system, python, "--offline")
        if faults[name]:  # perhaps only for lack of an answer
            faults[name] = fault(lines, system, python)
    return {f"{system.name}, Python {python}, {name}": text for name, text in faults.items()}


def main() -> int:
    with ThreadPoolExecutor(4) as pool:
        checks = [pool.submit(check, each, python) for each in SYSTEMS for python in each.pythons]
    cases = {case: text for each in checks for case, text in each.result().items()}
    faults = [f"{case}: {text}" for case, text in cases.items() if text]
    for line in faults:
        print(line, file=sys.stderr)
    print(f"{len(cases) - len(faults)} of {len(cases)} installations need only wheels.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
