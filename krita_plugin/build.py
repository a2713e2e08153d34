"""Write the zip that Krita imports: python krita_plugin/build.py OUT.zip"""

import sys
import zipfile
from pathlib import Path

NAME = "huecli_krita"
HERE = Path(__file__).resolve().parent


def build(target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    module = HERE / NAME
    files = [HERE / f"{NAME}.desktop", *sorted(module.glob("*.py")), module / "Manual.html"]
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.mkdir(NAME)  # Krita's importer looks for the folder's own entry
        for path in files:
            archive.write(path, path.relative_to(HERE).as_posix())


if __name__ == "__main__":
    build(Path(sys.argv[1]))
    print(f"In Krita, choose Tools > Scripts > Import Python Plugin from File: {sys.argv[1]}")
