"""Chooses the trials of `--sample`."""

import hashlib
from collections import Counter, defaultdict, deque
from collections.abc import Sequence

from veabc.runner.rerun.rebuilding import Repeat


def spread_sample(repeats: Sequence[Repeat], count: int) -> list[Repeat]:
    """Return the rows of so many trials, which are spread evenly over the settings, the sizes and the instances.

    The choice depends only on the stored trials, and a larger sample contains a smaller one. The settings take turns.
    Each takes the size, and then the instance, that has been taken least often. Ties go by a hash, as if by lot.
    """
    left: dict[str, dict[tuple[int, str], list[str]]] = defaultdict(lambda: defaultdict(list))
    for repeat in sorted(repeats, key=lambda repeat: hashlib.sha256(repeat.original.trial_id.encode()).digest()):
        instance = repeat.labelled.trial.instance
        left[repeat.labelled.label][instance.customers, instance.name].append(repeat.original.trial_id)
    turns = deque(left.values())
    taken: Counter[object] = Counter()
    chosen: set[str] = set()
    while turns and len(chosen) < count:
        ids_by_instance = turns.popleft()
        size, name = min(ids_by_instance, key=lambda key: (taken[key[0]], taken[key[1]], taken[key]))
        chosen.add(ids_by_instance[size, name].pop())
        taken.update([size, name, (size, name)])
        if not ids_by_instance[size, name]:
            del ids_by_instance[size, name]
        if ids_by_instance:
            turns.append(ids_by_instance)
    return [repeat for repeat in repeats if repeat.original.trial_id in chosen]
