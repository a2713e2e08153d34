"""`huecli presets`."""

import click

from huecli.cli import usage


@click.command(
    "presets",
    short_help="List the presets, or print one.",
    epilog=usage.example("huecli presets paper"),
)
@click.argument("name", required=False)
def command(name: str | None) -> None:
    """List the presets, or print the one called NAME. A file's path checks and prints that file."""
    from huecli.files import presets
    from huecli.files.text import read_text

    if name is None:
        for known, path in presets.built_in().items():
            click.echo(f"{known:9}{read_text(path, 1).splitlines()[0].lstrip('# ')}")
    else:
        presets.load(name)
        click.echo(read_text(presets.locate(name), 1), nl=False)
