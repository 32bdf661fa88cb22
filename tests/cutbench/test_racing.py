"""The race and the space, with no queue."""

import random
from pathlib import Path

import pytest

from cutbench.experiments.tuning.race import FIRST_BLOCK, Race, Rules
from cutbench.experiments.tuning.sampling import OptunaSampler
from cutbench.experiments.tuning.space import Space, values_of
from cutbench.experiments.tuning.split import split_instances
from models.errors import InputError
from models.plugin_file import PluginFile
from producer.experiment import Experiment
from producer.readers.files.source import Source
from producer.readers.read_options import ReadOptions
from producer.toml_file import TomlFile
from tests.shell import experiment
from worker.solve.api.registry import Registry

PLUGIN = PluginFile(
    Path("mine.py").absolute(),
    b"""
import cutbench

@cutbench.method
def mine(instance, context, heat: float = 1, depth: int = 2, move: str = "swap", idle: float = 0): ...

@cutbench.method
def roomy(instance, context, space: int = 1): ...
""",
)


class Listed:
    """Its settings are their own true scores."""

    def __init__(self, settings, noise=0.0):
        self.left, self.told, self.queued, self.noise = list(settings), {}, [], noise

    def ask(self):
        return self.left.pop(0) if self.left else None

    def tell(self, setting, score):
        self.told[setting] = score

    def queue(self, setting, instances):
        self.queued += [(setting, at) for at in instances]
        return True

    def scores(self, setting, instances):
        assert {(setting, at) for at in instances} <= set(self.queued)
        return [100 * at + setting + random.Random(f"{setting} {at}").gauss(0, self.noise) for at in instances]

    def has_all(self, setting):
        return False

    def penalty(self, setting):
        return 0


def raced(listed, given, budget=10**6, racing=True):
    (race := Race(Rules(30, budget, 12, len(listed.left), 0, racing), listed, listed, given)).run()
    assert race.spent == len(listed.queued) == len(set(listed.queued)) <= budget
    assert len(race.best.scores) == 30
    return race


def test_a_worse_setting_is_dropped_at_once_and_told_at_its_true_level():
    race = raced(listed := Listed([7, 3, 9, 5.5]), given=5)
    assert (race.best.setting, [len(race.trials[at].scores) for at in (1, 3, 4)]) == (3, [FIRST_BLOCK] * 3)
    assert listed.told == pytest.approx({5: 0, 7: 2, 3: -2, 9: 4, 5.5: 0.5})


def test_under_noise_it_finds_nearly_as_good_a_setting_with_a_third_of_the_runs():
    regrets = []
    for seed in range(20):
        rng = random.Random(seed)
        settings = [rng.uniform(0, 5) for _ in range(60)]
        fast, slow = (raced(Listed(settings, noise=1), given=3, racing=each) for each in (True, False))
        assert fast.spent < slow.spent / 3 == 61 * 30 / 3
        regrets.append(fast.best.setting - slow.best.setting)
    assert sum(regrets) / len(regrets) < 0.15


@pytest.mark.parametrize("budget", [60, 61, 97, 200])
@pytest.mark.parametrize("racing", [True, False])
def test_the_budget_holds_and_leaves_a_winner(budget, racing):
    assert raced(Listed(range(-1, -99, -1)), given=0, budget=budget, racing=racing).best.setting < 0


def loaded(text):
    return Experiment(TomlFile(Source("e.toml", ReadOptions(), text)), Path("e.toml"), Registry([PLUGIN]))


def space_of(block):
    with loaded(experiment(block)) as found:
        return Space(found, Registry([PLUGIN]), next(iter(found.variants)), None)


def test_every_kind_of_range_is_drawn_within_its_ends_and_never_twice():
    space = space_of(
        "mine\nspace = { heat = { low = 1, high = 1000, log = true }, depth = { low = 1, high = 3 }, "
        "move = ['a', 'b'], idle = { low = 0, high = 1 } }"
    )
    sampler, drawn = OptunaSampler(space, 0, at_random=False, most_trials=60, earlier=()), []
    for _ in range(60):
        drawn.append(values_of(variant := sampler.ask()))
        sampler.tell(variant, drawn[-1]["depth"] + drawn[-1]["heat"] / 10**4)
    assert {(each["depth"], each["move"]) for each in drawn} == {(depth, move) for depth in (1, 2, 3) for move in "ab"}
    assert all(1 <= each["heat"] <= 1000 and each["heat"] == float(f"{each['heat']:.3g}") for each in drawn)
    assert sum(each["heat"] < 32 for each in drawn) > 20 < sum(0 < each["idle"] < 1 for each in drawn)
    shares = sampler.importances()
    assert (list(shares)[:2], shares["idle"] < 0.1) == (["depth", "heat"], True)
    small = OptunaSampler(
        space_of("mine\nspace.depth = { low = 1, high = 3 }"), 0, at_random=False, most_trials=9, earlier=()
    )
    assert sorted(values_of(variant)["depth"] for variant in iter(small.ask, None)) == [1, 3]


def test_a_rankers_parameters_and_a_count_of_patterns_can_be_searched():
    space = space_of(
        "MCDA\nranker = 'pymcdm.VIKOR'\nspace.ranker_params.v = { low = 0, high = 1 }\n"
        "space.keep = { low = 5, high = 50 }"
    )
    variant = space.variant_at({"ranker_params.v": 0.12345, "keep": 10})
    assert (space.point_of(variant), space.share_kept(variant)) == ({"ranker_params.v": 0.12, "keep": 10}, 0.2)
    assert [each.is_whole for each in space.dimensions] == [False, True]


@pytest.mark.parametrize(
    "space, words",
    [
        ("space.haet = [1]", "e.toml:6: the space of haet: mine: unknown key 'haet'; did you mean 'heat'"),
        ("space.heat = { low = 2, high = 1 }", "swap them"),
        ("space.heat = { low = 0, high = 1, log = true }", "must be above 0"),
        ("space.heat = { low = 0, hihg = 1 }", "did you mean 'high'"),
        ("space.depth = { low = 0.5, high = 2 }", "valid integer"),
        ("space.move = { low = 1, high = 2 }", "valid string"),
        ("space.move = []", "a list of choices"),
        ("space = 3", "must be a table"),
    ],
)
def test_a_wrong_space_is_refused_with_its_line(space, words):
    with pytest.raises(InputError, match=words):
        space_of(f"mine\n{space}")


def test_a_plug_in_keeps_a_parameter_called_space():
    with loaded(experiment("roomy\nspace = 4")) as found:
        assert [each.params for each in found.variants] == ['{"space": 4}']


def test_no_instance_is_on_both_sides():
    sets = {"a": (3, 1), "b,c": (5, 1), "d": (2, 2)}
    text = "".join(
        f"[[instances]]\nset = '{name}'\ngenerate = {{ count = {n}, item_types = 4, seed = {seed} }}\n"
        for name, (n, seed) in sets.items()
    )
    with loaded(f"{text}[[methods]]\nname = 'FFD'") as found:
        train, test, notes = split_instances(found, ["a"], [], 0.4)
        assert (len(train), len(test), train & test, "leaves out 3 instances" in notes[0]) == (3, 4, set(), True)
        assert list(map(len, split_instances(found, ["a,d"], ["b,c"], 0.4))) == [5, 2, 1]
        for train, test, words in ((["b,c"], ["a"], "no instance to test on"), (["e"], [], "has no set 'e'")):
            with pytest.raises(InputError, match=words):
                split_instances(found, train, test, 0.4)
