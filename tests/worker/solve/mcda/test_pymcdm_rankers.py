import numpy as np
import pytest
from pymcdm import methods, normalizations

from models.errors import InputError
from models.problem.bars.instance import Instance
from models.problem.outcome import Status
from tests.support import EXAMPLE, all_patterns
from worker.solve.api.context import Context
from worker.solve.api.registry import Registry
from worker.solve.bars.selection.scoring import select

REGISTRY = Registry()
NEED_MORE = {"BalancedSPOTIS", "ERVD", "RAFSI", "COMET"}
NAMES = [name for name, each in vars(methods).items() if isinstance(each, type) and name not in NEED_MORE]


def ranked(name, instance=EXAMPLE, context=None, criteria=None, **own):
    params = {"ranker": f"pymcdm.{name}", "ranker_params": own} | ({"criteria": criteria} if criteria else {})
    patterns = np.array(all_patterns(instance), np.uint8)
    return select(instance, patterns, REGISTRY.configure("MCDA", params).parameters, context or Context())


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    "instance", [EXAMPLE, Instance(99, (95, 80, 70, 65, 60, 57, 55, 51), (1,) * 8), Instance(9, (9,), (2,))]
)
def test_each_ranks_by_name_with_zeros_and_constant_criteria_and_puts_the_better_first(name, instance):
    found = ranked(name, instance)
    assert np.isfinite(found.scores).all()
    scaled = found.table.normalised
    dominates = (scaled[:, None] >= scaled).all(axis=2) & (scaled[:, None] > scaled).any(axis=2)
    if instance is EXAMPLE:
        is_sound = ((found.scores[:, None] - found.scores)[dominates] > 0).mean() > 0.9
        assert is_sound == (name not in ("AROMAN", "COPRAS", "LoPM")) == ("every way" not in str(found.table.notes))


def test_its_parameters_reach_the_library():
    found = ranked("VIKOR", v=0.3, normalization_function="vector")
    table, vikor = found.table, methods.VIKOR(normalizations.vector_normalization, v=0.3)
    expected = vikor(table.matrix, table.weights, np.where(table.maximise, 1, -1), validation=False)
    assert found.scores == pytest.approx(-expected)
    assert found.scores != pytest.approx(ranked("VIKOR").scores)
    spelt_out = REGISTRY.variant("MCDA", {"ranker": "pymcdm.VIKOR", "ranker_params": {"v": 0.5}})
    assert spelt_out.params == REGISTRY.variant("MCDA", {"ranker": "pymcdm.VIKOR"}).params


def test_scores_that_are_no_numbers_are_an_error():
    with pytest.raises(ValueError, match="SPROBID cannot rank these patterns"):
        ranked("SPROBID", Instance(100, (60, 51), (1, 1)))


def test_a_changed_table_is_said_in_the_message():
    for name, message in (("WSM", "pymcdm.WSM ranked with 1 added"), ("EDAS", "None")):
        ranked(name, context=(context := Context()))
        assert str(context.progress.outcome.message).startswith(message)


@pytest.mark.parametrize("method", ["MCDA", "MG"])
def test_a_pairwise_table_that_would_not_fit_is_refused(method):
    params = {"ranker": "pymcdm.PROMETHEE_II"} | ({"pool": 6000, "near": 1.0} if method == "MG" else {})
    configured = REGISTRY.configure(method, params)
    large = Instance.from_items(1000, [(length, 9) for length in range(50, 150, 4)])
    outcome = configured.method.run(large, Context(), configured.parameters)
    assert (outcome.status, "5,000 patterns" in outcome.message) == (Status.TOO_LARGE, True)


@pytest.mark.parametrize(
    "name, own, words",
    [
        ("VIKR", {}, "'pymcdm.VIKOR'"),
        ("COMET", {}, "from a table alone"),
        ("ERVD", {}, "'ref_point' is missing"),
        ("VIKOR", {"w": 1}, "unknown key 'w'"),
    ],
)
def test_wrong_names_are_refused(name, own, words):
    with pytest.raises(InputError, match=words):
        ranked(name, **own)
