"""`huecli model`."""

import json

import click

from huecli.cli import options, usage
from huecli.cli.terminal import Bars, Notes, as_text


@click.command(
    "model",
    usage.Grouped,
    short_help="Download the model's backbone, and print its path.",
    epilog=usage.example("huecli model"),
)
@usage.messages("--json", "as_json", is_flag=True, help="Print what and where it is as JSON.")
@options.quiet
@options.progress
def command(as_json: bool, quiet: bool, progress: bool | None) -> None:
    """Make sure that the backbone, facebook/dinov2-small, is at hand, and print its file's path.

    It is downloaded from Hugging Face (88 MB) unless its cache has it, or HUECLI_MODEL names a
    folder that does. Other commands do this by themselves, but go on without it if they must.
    """
    from huecli.hub import pinned
    from huecli.hub.backbone import fetch

    with Bars(progress, quiet) as bars:
        path = as_text(str(fetch(Notes(quiet), bars)))
    record = {"command": "model", "backbone": pinned.NAME, "repository": pinned.REPOSITORY}
    record |= {"revision": pinned.REVISION, "sha256": pinned.SHA256, "path": path}
    click.echo(json.dumps(record) if as_json else path)
