"""python -m benchmarks [FOLDER] [--clips FOLDER] [--only PART,...]"""

import compileall
import platform
import tempfile
from functools import partial
from pathlib import Path

import click

import huecli
from benchmarks import (
    cases,
    commands,
    film,
    kernels,
    layers,
    painting,
    prints,
    quality,
    selecting,
    speed,
)
from huecli.files.folders import images_in
from huecli.runtime.threads import available_cores

PARTS = {
    "quality": quality.report,
    "speed": speed.report,
    "scaling": speed.report_scaling,
    "selecting": selecting.report,
    "painting": painting.report,
    "layers": layers.report,
    "prints": prints.report,
    "film": film.report,
    "kernels": kernels.report,
    "compiling": speed.report_compiling,
}


FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)


@click.command()
@click.argument("folder", type=FOLDER, default="sample_images")
@click.option("--clips", type=FOLDER, help="Color footage: a video or a folder for each shot.")
@click.option("--only", default=",".join(PARTS), show_default=True, help="The parts to run.")
def main(folder: Path, clips: Path | None, only: str) -> None:
    """Run huecli and its peers on the color photographs in FOLDER."""
    if unknown := set(only.split(",")) - set(PARTS):
        raise click.UsageError(
            f"No part is called {unknown.pop()}; choose from {', '.join(PARTS)}."
        )
    paths = list(images_in(folder))
    stems = {path.stem for path in paths}  # NAME_gray and the like are made from NAME
    photos = [cases.read(path) for path in paths if path.stem.rpartition("_")[0] not in stems]
    photos = [photo for photo in photos if (photo != photo[..., :1]).any()]
    if not photos:
        raise click.UsageError(f"{folder} has no color photographs.")
    print(f"{len(photos)} photographs, {available_cores()} cores, {platform.machine()}")
    compileall.compile_dir(Path(huecli.__file__).parent, quiet=1)  # as installing it does
    for name in commands.missing():
        print(f"{name} is not installed, so its rows are skipped.")
    parts = PARTS | {"film": partial(film.report, clips=clips)}
    for part in only.split(","):
        with tempfile.TemporaryDirectory() as scratch:
            parts[part](photos, Path(scratch))


if __name__ == "__main__":
    main()
