"""Make the files in tests/files/layers/from_editors with Krita and GIMP themselves.

    python -m tests.editors.make_files krita gimp

GIMP 2 writes the PSD files of the name gimp2, and GIMP 3 those of gimp3 and OpenRaster.
"""

import shutil
import sys
import tempfile
from pathlib import Path

from huecli.cli.main import run
from huecli.files.layers.regions import write_regions
from tests.editors.programs import gimp_version, in_gimp, in_krita
from tests.files.layers.documents import ADDED, ERASED, FROM_EDITORS, GRAY, PHOTOGRAPH, REGIONS
from tests.support import save


def make_inputs(folder):
    gray, regions = folder / "gray.png", folder / "regions.ora"
    save(gray, GRAY)
    write_regions(regions, REGIONS, PHOTOGRAPH)
    for name in "ours.ora", "ours.psd":
        assert (
            run(["colorize", str(gray), "--regions", str(regions), "-o", str(folder / name)]) == 0
        )


def with_krita(folder):
    in_krita("draw", folder, "gray.png", ["krita_drawn.ora", "krita_drawn.psd"])
    for kind in "ora", "psd":
        outputs = [f"krita_edited.{kind}", f"krita_edited_{kind}.png"]
        in_krita("edit", folder, f"ours.{kind}", "cup", ADDED, ERASED, outputs)


def with_gimp(folder):
    stem = folder / f"gimp{gimp_version()}"
    calls = []
    for kind in ["psd"] if gimp_version() == 2 else ["psd", "ora"]:
        calls.append(f'(draw "{folder}/gray.png" "{stem}_drawn.{kind}")')
        calls.append(f'(resave "{folder}/ours.{kind}" "{stem}_saved.{kind}")')
    in_gimp(calls, folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        make_inputs(Path(name))
        FROM_EDITORS.mkdir(exist_ok=True)
        for editor in sys.argv[1:]:
            {"krita": with_krita, "gimp": with_gimp}[editor](Path(name))
            for path in Path(name).glob(f"{editor}*"):
                shutil.copy(path, FROM_EDITORS)
