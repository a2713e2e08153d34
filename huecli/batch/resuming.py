"""Keep a resumed batch from mixing results that had a model with those that lacked it."""

from collections.abc import Sequence

from huecli.batch.job import Job
from huecli.files.labels import label_of
from huecli.files.replacing import mark_outdated
from huecli.files.writing import is_finished
from huecli.hub.models import HasModel, Model
from huecli.runtime.progress import Note

WITHOUT = "without "


class ModelRecord:
    """Passes on a run's questions for models, and remembers the answers."""

    def __init__(self, has_model: HasModel) -> None:
        self._has_model = has_model
        self._answers: dict[str, bool] = {}

    def has(self, model: Model) -> bool:
        self._answers[model.name] = self._has_model(model)
        return self._answers[model.name]

    @property
    def label(self) -> str | None:
        """What the run's PNG results say of the models that it wanted and lacks, if any."""
        lacking = [name for name, is_there in self._answers.items() if not is_there]
        return WITHOUT + ",".join(lacking) if lacking else None

    def outdate_lesser_results(self, jobs: Sequence[Job], note: Note) -> None:
        """Have those results of an unfinished batch made again that lacked a model of this run."""
        finished = [job.output for job in jobs if is_finished(job.output)]
        labels = {path: label_of(path) or "" for path in finished}
        if len(finished) == len(jobs) and len(set(labels.values())) == 1:
            return
        again = []
        for path, label in labels.items():
            lacked = label.removeprefix(WITHOUT).split(",") if label.startswith(WITHOUT) else []
            if any(self._answers.get(name) for name in lacked):
                again.append(path)
        if again:
            mark_outdated(again)
            note(f"results that were made {labels[again[0]]} are made again: {len(again)} of them")
