"""Finds a setting by its name, and gives settings the labels that the user wants to see in print."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

from veabc.analysis.result_frames import ResultFrames, all_settings, renamed
from veabc.errors import InputError, unknown_name_error
from veabc.store.imported import UNCHECKED

_Results = TypeVar("_Results", bound=ResultFrames)


def find_setting(results: ResultFrames, name: str) -> str | None:
    """Return the setting that has this stored name or else this label, or None if there is none.

    An imported setting may be named without its "(unchecked)". Where several experiments are compared, a setting may
    be named without its experiment, unless another experiment has one of the same name.
    """
    by_name = {setting: setting for setting in all_settings(results)} | results.labels
    spellings = (name, f"{name}{UNCHECKED}")
    if found := [by_name[each] for each in spellings if each in by_name]:
        return found[0]
    within_experiments = {setting for full, setting in by_name.items() if full.partition(": ")[2] in spellings}
    return within_experiments.pop() if len(within_experiments) == 1 else None


def labelled(results: _Results, labels: Mapping[str, str] | None) -> _Results:
    """Return the results with each of these settings under its label, in every frame and in the experiment.

    Whatever is built from them therefore has the labels. Raises InputError for an unknown setting, for a blank label,
    and if two settings would have the same name.
    """
    if labels is None:
        return results
    if not isinstance(labels, Mapping):
        raise InputError(f"label maps settings to texts, such as {{'nsga2': 'NSGA-II'}}, and cannot be {labels!r}")
    return _with_labels(results, labels.items())


def labelled_by_flags(results: _Results, flags: Iterable[str]) -> _Results:
    """Do what `labelled` does, for labels that are each written as SETTING=TEXT."""
    return _with_labels(results, [_setting_and_text(results, flag) for flag in flags])


def _setting_and_text(results: ResultFrames, flag: str) -> tuple[str, str]:
    """Split SETTING=TEXT after the longest name of a setting, since either part may have an equals sign itself."""
    splits = [(flag[:index].strip(), flag[index + 1 :]) for index, letter in enumerate(flag) if letter == "="][::-1]
    known = [(name, text) for name, text in splits if find_setting(results, name)]
    if not splits or (not known and find_setting(results, flag)):
        raise InputError(f"--label takes SETTING=TEXT, such as nsga2=NSGA-II, not '{flag}'")
    return (known or splits)[0]


def _with_labels(results: _Results, labels: Iterable[tuple[str, str]]) -> _Results:
    settings = all_settings(results)
    label_of: dict[str, str] = {}
    for name, text in labels:
        if (setting := find_setting(results, name)) is None:
            raise unknown_name_error("setting to label", name, settings)
        # Labels that differ only in their spaces would look the same in print.
        label = " ".join(text.split()) if isinstance(text, str) else ""
        if not label or not label.isprintable():
            raise InputError(f"the label of '{name}' must be a text that can be printed, not {text!r}")
        if label_of.setdefault(setting, label) != label:
            raise InputError(f"the setting '{name}' has two labels, '{label_of[setting]}' and '{label}'")

    setting_called: dict[str, str] = {}
    for setting in settings:
        label = label_of.get(setting, setting)
        if (other := setting_called.setdefault(label, setting)) != setting:
            raise InputError(f"the settings '{other}' and '{setting}' would both be called '{label}'")
    return renamed(results, label_of) if label_of else results
