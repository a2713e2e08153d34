"""`huecli model`."""

import json

import click

from huecli.cli import options, usage
from huecli.cli.terminal import Bars, Notes, as_text


@click.command(
    "model",
    usage.Grouped,
    short_help="Download the pretrained models, and print their paths.",
    epilog=usage.example("huecli model"),
)
@usage.first("--all", "every_model", is_flag=True, help="Fetch the segmenter too (156 MB).")
@usage.messages("--json", "as_json", is_flag=True, help="Print what and where it is as JSON.")
@options.quiet
@options.progress
def command(every_model: bool, as_json: bool, quiet: bool, progress: bool | None) -> None:
    """Make sure that the backbone, facebook/dinov2-small, is at hand, and print its file's path.

    It is downloaded from Hugging Face (88 MB) unless its cache has it, or HUECLI_MODEL names a
    folder that does. With --all, the segmenter, facebook/sam2.1-hiera-tiny, follows on a second
    line. Other commands do this by themselves, but go on without a model if they must.
    """
    from huecli.hub.models import BACKBONE, MODELS

    note = Notes(quiet)
    for model in MODELS if every_model else [BACKBONE]:
        if model.is_left_out():
            note(
                f"there is no {model.named_path()}, and nothing is downloaded while HUECLI_MODEL "
                f"is set; copy the file of {model.repository} there to use the {model.role}"
            )
            continue
        with Bars(progress, quiet) as bars:
            path = as_text(str(model.fetch(note, bars)))
        record = {
            "command": "model",
            model.role: model.name,
            "repository": model.repository,
            "revision": model.revision,
            "sha256": model.sha256,
            "path": path,
        }
        click.echo(json.dumps(record) if as_json else path)
