"""`optuna.log`: the finished trials as an Optuna journal, which optuna-dashboard can watch while the study runs."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import optuna
from optuna.storages.journal import BaseJournalBackend, JournalStorage
from optuna.trial import FrozenTrial


class OptunaLog:
    """It only ever grows, since a reader keeps its place in the file. A policy is logged once."""

    def __init__(self, path: Path, name: str) -> None:
        self._storage = JournalStorage(_Lines(path))
        self._name = next(iter(optuna.get_all_study_names(self._storage)), name)
        self._open()

    def _open(self) -> None:
        self._study = optuna.create_study(
            storage=self._storage, study_name=self._name, direction="maximize", load_if_exists=True
        )
        self._logged = {
            each.user_attrs.get("policy"): each for each in self._study.get_trials(deepcopy=False)
        }

    def add(self, trial: FrozenTrial) -> None:
        if (policy := trial.user_attrs["policy"]) not in self._logged:
            self._logged[policy] = trial
            self._study.add_trial(trial)

    def settle(self, trials: Iterable[FrozenTrial], verdict: Mapping[str, Any]) -> None:
        """Give the trials their final values. Optuna cannot change a finished trial, so the study is made anew."""
        if self._study.user_attrs == verdict:
            return
        earlier = self._logged
        optuna.delete_study(study_name=self._name, storage=self._storage)
        self._open()
        for trial in trials:
            if first := earlier.get(trial.user_attrs["policy"]):
                trial.datetime_start, trial.datetime_complete = first.datetime_start, first.datetime_complete
            self.add(trial)
        for key, value in verdict.items():
            self._study.set_user_attr(key, value)


class _Lines(BaseJournalBackend):
    """Optuna's own backend takes a lock, which a kill leaves behind. A study has one writer, and needs none.

    Nothing is read back from this file, so a failure to write it must not stop a study.
    """

    def __init__(self, path: Path) -> None:
        self._path: Path | None = path
        self._first, self._unread = 0, list[dict[str, Any]]()
        with suppress(OSError), path.open("a+b") as file:
            file.seek(0)
            size = 0
            with suppress(ValueError):
                for line in (line for line in file if line.endswith(b"\n")):
                    self._unread.append(json.loads(line))
                    size += len(line)
            file.truncate(size)

    def read_logs(self, log_number_from: int) -> list[dict[str, Any]]:
        self._first, self._unread = log_number_from, self._unread[log_number_from - self._first :]
        return self._unread

    def append_logs(self, logs: list[dict[str, Any]]) -> None:
        self._unread += logs
        try:
            if self._path:
                with self._path.open("a") as file:
                    file.writelines(json.dumps(log) + "\n" for log in logs)
        except OSError:
            self._path = None
