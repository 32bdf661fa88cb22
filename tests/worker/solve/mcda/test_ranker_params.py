import json

import pytest

from models.errors import InputError
from models.plugin_file import PluginFile
from tests.stored import select, store_experiment
from tests.support import EXAMPLE
from worker.solve.api.context import Context
from worker.solve.api.registry import Registry

PLUGIN = """
import functools, numpy as np, cutbench

@cutbench.ranker
def tilted(table, sign: float = 1.0, columns: tuple[int, ...] = (0,), note=None):
    assert type(columns) is tuple
    return sign * table.normalised[:, columns].sum(axis=1)

@cutbench.ranker
def needs(table, power: int):
    return table.normalised[:, 0] ** power

@cutbench.ranker
def as_released(table, scale: np.ndarray = np.ones(4), *more, **others):
    return table.normalised @ scale

bound = cutbench.ranker(name="bound")(functools.partial(tilted.function, sign=2.0))
"""


@pytest.fixture
def plugins(tmp_path):
    (tmp_path / "mine.py").write_text(PLUGIN)
    return [PluginFile.read(tmp_path / "mine.py")]


def run(registry, **params):
    configured = registry.configure("MCDA", json.loads(registry.variant("MCDA", params | {"solver": "dive"}).params))
    return configured.method.run(EXAMPLE, Context(), configured.parameters)


@pytest.mark.processes
def test_a_ranker_gets_its_parameters_in_their_own_types(plugins):
    registry = Registry(plugins)
    best, worst = (run(registry, ranker="tilted", ranker_params={"sign": sign, "columns": [0]}) for sign in (1, -1))
    assert best.plan.bars < worst.plan.bars


@pytest.mark.processes
@pytest.mark.parametrize("name", ["tilted", "as_released", "bound"])
def test_with_none_given_a_plugged_in_ranker_keeps_its_stored_form(plugins, name):
    registry = Registry(plugins)
    assert "ranker_params" not in registry.variant("MCDA", {"ranker": name, "ranker_params": {}}).params
    assert run(registry, ranker=name, keep=1.0).plan.bars == 6


@pytest.mark.parametrize(
    "params, words",
    [
        ({"ranker": "tilted", "ranker_params": {"sing": 1}}, "did you mean 'sign'"),
        ({"ranker": "tilted", "ranker_params": {"sign": "up"}}, "sign must be a valid number"),
        ({"ranker": "needs"}, "'power' is missing"),
        ({"ranker": "topsis", "ranker_params": {"v": 1}}, "for topsis, unknown key 'v'"),
        ({"ranker": "as_released", "ranker_params": {"scale": [1]}}, "plain types"),
    ],
)
def test_wrong_ones_are_refused_by_name(plugins, params, words):
    with pytest.raises(InputError, match=words):
        Registry(plugins).variant("MCDA", params)


@pytest.mark.parametrize("sweep", ["sweep.ranker_params.sign = [1, 2]", 'sweep = { "ranker_params.sign" = [1, 2] }'])
def test_one_is_swept_while_another_is_set(database, plugins, sweep):
    text = "[[instances]]\nstock = 9\nitems = [[2, 3]]\n[[methods]]\nname = 'MCDA'\nranker = 'tilted'\n"
    store_experiment(database, f"{text}ranker_params.columns = [1]\n{sweep}", plugins=plugins)
    assert [
        (label, json.loads(params)["ranker_params"])
        for label, params in select(database, "SELECT label, params FROM variants ORDER BY id")
    ] == [
        (
            f"MCDA ranker=tilted ranker_params.sign={sign} ranker_params.columns=[1]",
            {"sign": sign, "columns": [1], "note": None},
        )
        for sign in (1.0, 2.0)
    ]
    with pytest.raises(InputError, match="both set and swept"):
        store_experiment(database, f"{text}ranker_params.sign = 3\n{sweep}", plugins=plugins)
