import re
from dataclasses import astuple

import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.errors import InputError
from models.plugin_file import PluginFile
from producer.experiment import BUILT_IN, TEMPLATE, Experiment
from tests.shell import experiment
from worker.solve.api.registry import Registry

REGISTRY = Registry()
GOOD = """name = "night"
time_limit = 60

[[instances]]
generate = { count = 2, item_types = [4, 8], lengths = [0.1, 0.4], seed = 1 }

[[methods]]
name = "ME"

[[methods]]
name = "MP"
demand = "cover"
sweep = { keep = [0.05, 0.2] }
"""


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("experiments") / "e.toml"

    def load(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        with Experiment.load(path, REGISTRY) as loaded:
            return loaded

    return load


@pytest.mark.parametrize(
    "content",
    [GOOD, GOOD.encode("utf-16"), GOOD.replace("\n", "\r\n").encode("utf-8-sig"), GOOD.replace(" =", "\u00a0=")],
)
def test_sweeps_expand(load, content):
    loaded = load(content)
    assert [variant.label for variant in loaded.variants] == ["ME", "MP keep=0.05", "MP"]
    assert (loaded.name, loaded.job_count, loaded.worst_case_s) == ("night", 12, 720)


@pytest.mark.parametrize(
    "old, new, line, words",
    [
        ("time_limit", "timelimit", 2, "did you mean 'time_limit'"),
        ("= 60", "= -1", 2, "greater than 0"),
        ("= 60", "= nan", 2, "finite"),
        ("= 60", '= "60"', 2, "valid number"),
        ("= 60", "= 1,5", 2, "decimal point"),
        ('"night"', "night", 1, "in quotes"),
        ("count", "cuont", 5, "did you mean 'count'"),
        ("count = 2", "count = 2000000000", 5, "12,000,000,000 jobs"),
        ("[0.1, 0.4]", "[1000, 4000]", 5, "shares of the bar"),
        ("[0.1, 0.4]", "[0.1, 0.1]", 5, "too few"),
        ("generate", 'files = "x"\ngenerate', 4, "exactly one"),
        ("generate = {", 'files = "nowhere/*.txt"\n# {', 5, "no file matches"),
        ("[[methods]]", "[[method]]", 7, "did you mean 'methods'"),
        ('"MP"', '"MPP"', 11, "did you mean 'MP'"),
        ("demand", "demnd", 12, "did you mean 'demand'"),
        ('"cover"', '"covr"', 12, "did you mean 'cover'"),
        ('demand = "cover"', "repetitions = 3", 12, "move it to the top"),
        ('demand = "cover"', "keep = 0.3", 12, "both set and swept"),
        ("0.05", "1.5", 13, "share above 0"),
        ("[0.05, 0.2]", "[]", 13, "at least 1"),
        (
            "keep = [0.05, 0.2]",
            ", ".join(f"{key} = {list(range(100))}" for key in "abcdef"),
            13,
            "1,000,000,000,000 comb",
        ),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_mistake_is_reported_with_its_line_and_remedy(load, old, new, line, words):
    with pytest.raises(InputError, match=rf"e\.toml:{line}: .*{re.escape(words)}"):
        load(GOOD.replace(old, new))


@given(
    st.lists(
        st.tuples(
            st.integers(0, len(GOOD)),
            st.integers(0, 6),
            st.sampled_from([*'019.,=[]{}"\n#-', "true", "[]", "{}", "inf"]),
        ),
        max_size=3,
    )
)
def test_a_damaged_file_is_read_or_refused_and_nothing_else(load, edits):
    text = GOOD
    for at, removed, scrap in edits:
        text = text[:at] + scrap + text[at + removed :]
    try:
        assert load(text).job_count
    except InputError as refusal:
        assert re.match(r"\S+e\.toml:\d+: ", str(refusal))


def test_a_method_may_have_its_own_limits_and_label(load):
    loaded = load(experiment("FFD", 'ME\ntime_limit = 5\nthreads = 2\nlabel = "exact"', top="memory_limit = 100"))
    assert [(v.label, *astuple(limits)) for v, limits in loaded.variants.items()] == [
        ("FFD", 60, 100, 1, None),
        ("exact", 5, 100, 2, None),
    ]


def test_the_built_in_experiments_and_the_template_are_valid():
    counts = {}
    for path in (*BUILT_IN.values(), TEMPLATE):
        with Experiment.load(path, REGISTRY) as loaded:
            counts[loaded.name] = loaded.job_count
    assert counts.keys() == {*BUILT_IN, "experiment"}
    assert counts["paper"] == counts["paper-literal"] == 1500


def test_grace_is_a_limit_unless_the_method_has_a_parameter_of_that_name(tmp_path):
    source = b"import cutbench\n@cutbench.method\ndef mine(instance, context, grace: int = 0): ..."
    (path := tmp_path / "e.toml").write_text(experiment("ME", "FFD\ngrace = 0", "mine\ngrace = 7", top="grace = 2"))
    with Experiment.load(path, Registry([PluginFile(tmp_path / "mine.py", source)])) as loaded:
        assert [(variant.label, limits.grace_s) for variant, limits in loaded.variants.items()] == [
            ("ME", 2),
            ("FFD", 0),
            ("mine grace=7", 2),
        ]
