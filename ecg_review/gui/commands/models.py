"""Choosing, saving, training and evaluating detectors."""

from functools import partial
from pathlib import Path

from PyQt6.QtWidgets import QWidget

from ecg_review.detectors import Model
from ecg_review.detectors.registry import load_model, model_text
from ecg_review.files import write_text
from ecg_review.gui.context import Context
from ecg_review.gui.dialogs.file import choose_file, choose_target
from ecg_review.gui.dialogs.training import TrainingChoice, TrainingDialog
from ecg_review.gui.widgets import ask, present
from ecg_review.progress import Progress, portion
from ecg_review.review import edits

_MODELS = "Models (*.json)"


class ModelCommands:
    def __init__(self, context: Context, parent: QWidget) -> None:
        self._context, self._document, self._parent = context, context.document, parent

    def load(self) -> None:
        def use(path: Path) -> None:
            self._document.apply(lambda session: edits.choose_model(session, load_model(path)))

        choose_file(self._parent, "Load a model for this patient", Path.cwd(), _MODELS, use)

    def save(self) -> None:
        session = self._document.current
        self._save(session.learning.model, session.source.sources)

    def train_or_evaluate(self) -> None:
        dialog = TrainingDialog(self._parent)
        dialog.chosen.connect(self._start)
        present(dialog)

    def _start(self, choice: TrainingChoice) -> None:
        from ecg_review.gui.dialogs.evaluation import EvaluationDialog
        from ecg_review.review.cohort import reviewed_cohort
        from ecg_review.training.evaluation import Evaluation, evaluate
        from ecg_review.training.loading import load_cohort
        from ecg_review.training.methods import train

        def job(progress: Progress) -> tuple[Evaluation, Model | None]:
            first = portion(progress, 0, 0.4)
            cohort = (
                load_cohort(choice.folder, first)
                if choice.folder
                else reviewed_cohort(self._document.workspace, first)
            )
            evaluation = evaluate(cohort, choice.method, portion(progress, 0.4, 0.85))
            return evaluation, train(
                cohort, choice.method, portion(progress, 0.85, 1)
            ) if choice.trains else None

        def done(result: tuple[Evaluation, Model | None]) -> None:
            evaluation, model = result
            dialog = EvaluationDialog(self._parent, evaluation, self._context.preferences.theme)
            if model:
                dialog.offer("Save the model…", partial(self._save, model, [], dialog))
                if self._document.session:
                    dialog.offer("Use for this patient", partial(self._use, model, dialog))
            present(dialog)

        self._document.run_errand("Training" if choice.trains else "Evaluating", job, done)

    def _use(self, model: Model, parent: QWidget) -> None:
        text = "Use it for the open patient? If they were in the cohort, it will look better than it is."
        ask(parent, text, "Use it", partial(self._document.apply, partial(edits.choose_model, model=model)))

    def _save(self, model: Model, sources: list[Path], parent: QWidget | None = None) -> None:
        def write(target: Path) -> None:
            def job(_: Progress) -> str:
                write_text(target, model_text(model), sources)
                return f"Wrote {target.name}."

            self._document.run_errand("Saving the model", job, self._document.told.emit)

        choose_target(
            parent or self._parent, "Save the model", Path.cwd() / f"{model.method}.json", _MODELS, write
        )
