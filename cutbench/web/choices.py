"""What the form offers for an experiment."""

from typing import NamedTuple

import sqlalchemy as sa

from cutbench.analysis.reading.selection import Selection
from cutbench.analysis.reading.variants import OF_A_VARIANT
from cutbench.experiments.reported import reported_counts, reported_label
from cutbench.output.table import for_reading
from models.problem.outcome import FAILURES, Status
from models.store.tables import InstanceRow
from models.store.views import FEATURES
from models.text import shorten

_MOST_OPTIONS = 300


class Choices(NamedTuple):
    """Each has the words for each value."""

    filters: dict[str, dict[str, str]]
    features: dict[str, str]
    groups: dict[str, str]


def sets_and_sizes(connection: sa.Connection, experiment_id: int) -> list[tuple[str, int]]:
    query = sa.select(InstanceRow.instance_set, InstanceRow.item_types).filter_by(experiment_id=experiment_id)
    return [(name, size) for name, size in connection.execute(query.distinct())]


def choices_of(
    connection: sa.Connection, experiment_id: int, selection: Selection, shapes: list[tuple[str, int]]
) -> Choices:
    variants, reported = selection.variants, list(map(reported_label, reported_counts(connection, experiment_id)))
    counts = variants["method"].value_counts(sort=False)
    methods = {f"method={name}": f"{name}, all {count}" for name, count in counts.items() if count > 1}
    methods |= {f"variant={name}": name for name in [*variants["variant"], *reported]}
    varied = [key for key in variants if key not in OF_A_VARIANT and variants[key].nunique() > 1]
    settings = [(key, value) for key in varied for value in sorted(variants[key].dropna().unique().tolist())]
    filters = {
        "Method": methods,
        "Set": {f"instance_set={name}": name for name in sorted({name for name, _ in shapes})},
        "Size": {f"item_types={size}": f"{size} types" for size in sorted({size for _, size in shapes})},
        "Parameter": {f"{key}={value}": f"{key} = {for_reading(value)}" for key, value in settings},
        "Status": {f"status={','.join(FAILURES)}": "any failure"} | {f"status={each}": str(each) for each in Status},
    }
    features = [*FEATURES, "item_types", "pieces"]
    keys = {
        "instance_set": "set",
        "item_types": "size",
        "status": "status",
        **{key: key for key in (*varied, *FEATURES)},
    }
    groups = {f"{'method' if key in varied else 'variant'},{key}": f"method and {words}" for key, words in keys.items()}
    return Choices(
        {
            label: {value: shorten(words, 60) for value, words in list(own.items())[:_MOST_OPTIONS]}
            for label, own in filters.items()
        },
        dict(zip(features, features, strict=True)),
        groups,
    )
