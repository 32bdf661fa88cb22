import random
from collections import Counter
from itertools import product

import pytest

from models.errors import InputError
from models.problem.contract import Malformed
from models.problem.panels.cut_list import PanelCutList, PanelRow, PartRow
from models.problem.panels.instance import Panel, PanelInstance
from models.problem.panels.plan import PanelPlan, find_flaw, with_items
from models.problem.problems import PANELS, decode
from tests.panel_oracles import can_be_cut

PINWHEEL = [(0, 0, 6, 4), (6, 0, 4, 6), (4, 6, 6, 4), (0, 4, 4, 6)]
STACKED = [(0, 0, 4, 6), (4, 0, 5, 3), (4, 3, 5, 3), (0, 6, 10, 2)]


def flaw_of(pieces, stages=2, first_cut="length", items=None, panel=None, repeat=1):
    instance = PanelInstance.of(
        [panel or Panel(10, 10)], items or [(a, b, repeat) for *_, a, b in pieces], stages, first_cut
    )
    return find_flaw(instance, PanelPlan.from_layouts([(repeat, 0, pieces)]))


@pytest.mark.parametrize(
    "pieces, more, words",
    [
        (STACKED, {"stages": 3}, None),
        (STACKED, {}, "it takes another stage to part the piece of 5 × 3 at (4, 0) from the piece of 5 × 3 at (4, 3)"),
        (PINWHEEL, {"stages": 3, "first_cut": "any"}, "no cut right across parts"),
        ([(0, 0, 4, 4), (3, 3, 4, 4)], {}, "the piece of 4 × 4 at (0, 0) overlaps the piece of 4 × 4 at (3, 3)"),
        ([(7, 0, 4, 4)], {}, "reaches outside its panel of 10 × 10"),
        ([(-1, 0, 4, 4)], {}, "reaches outside"),
        ([(0, 0, 4, 6), (4, 1, 4, 4)], {}, "the piece of 4 × 4 at (4, 1) needs two cuts after the last stage"),
        ([(0, 0, 4, 3)], {"items": [(3, 4, 1)]}, "is rotated, and may not be"),
        ([(0, 0, 4, 3)], {"items": [(3, 4, 1, True)]}, None),
        ([(0, 0, 4, 3)], {"items": [(5, 4, 1)]}, "is none of the items"),
        ([(0, 0, 4, 3)], {"items": [(4, 3, 2)]}, "it cuts 1 pieces of 4 × 3, lying either way, and the demand is 2"),
        ([(0, 0, 4, 3), (4, 0, 4, 3)], {"items": [(3, 4, 1), (4, 3, 1, True)]}, "0 pieces lie as 3 × 4, and 1 may not"),
        (
            [(0, 0, 4, 3)],
            {"panel": Panel(10, 10, 1, 2), "repeat": 3},
            "it takes 3 panels of 10 × 10, and the stock has 2",
        ),
    ],
)
def test_the_check_names_what_is_wrong(pieces, more, words):
    flaw = flaw_of(pieces, **more)
    assert flaw is None if words is None else words in flaw


def random_layout(rng, region, depth):
    """By guillotine cuts, of any number of stages."""
    x, y, length, width = region
    axis = rng.randrange(2)
    if not depth or region[2 + axis] < 2:
        return [(x, y, max(1, length - (rng.random() < 0.3)), max(1, width - (rng.random() < 0.3)))] * (
            rng.random() < 0.8
        )
    cut = rng.randrange(1, region[2 + axis])
    halves = (
        [(x, y, length, cut), (x, y + cut, length, width - cut)]
        if axis
        else [(x, y, cut, width), (x + cut, y, length - cut, width)]
    )
    return [piece for half in halves for piece in random_layout(rng, half, depth - 1)]


def test_damaged_layouts_are_judged_as_by_trying_every_cut():
    rng, verdicts = random.Random(1), Counter()
    for _ in range(2500):
        pieces = random_layout(rng, (0, 0, 9, 8), rng.randint(2, 4)) or [(0, 0, 1, 1)]
        for _ in range(rng.randrange(3)):
            x, y, a, b = pieces.pop(rng.randrange(len(pieces)))
            moved = [(x + rng.choice([-1, 1]), y, a, b)], [(x, y + rng.choice([-1, 1]), a, b)], [(x, y, a, b)] * 2
            pieces += rng.choice(moved)
        stages, first_cut = rng.choice([2, 3]), rng.choice(["length", "width", "any"])
        is_valid = flaw_of(pieces, stages, first_cut, panel=Panel(9, 8)) is None
        assert is_valid == can_be_cut(pieces, Panel(9, 8), stages, first_cut), (pieces, stages, first_cut)
        verdicts[is_valid] += 1
    assert min(verdicts.values()) > 400


def test_pieces_of_one_size_go_first_to_the_items_that_may_not_rotate():
    instance = PanelInstance.of([Panel(10, 10)], [(4, 3, 3, True), (3, 4, 3)])
    plan = PanelPlan.from_layouts([(2, 0, [(0, 0, 3, 4), (3, 0, 3, 4), (6, 0, 4, 3)])])
    assert find_flaw(instance, plan) is None
    made = Counter(item for layout, items in with_items(plan, instance.items) for item in items * layout.repeat)
    assert made == {0: 3, 1: 3}


def test_bare_layouts_get_the_cheapest_panels_that_hold_them():
    instance = PanelInstance.of([Panel(10, 10, 9), Panel(6, 6, 2, 1), Panel(8, 8, 5)], [(5, 5, 2), (9, 9, 1)])
    plan = PANELS.read_plan([[(0, 0, 5, 5)], [(0, 0, 9, 9)], [(0, 0, 5, 5)]]).on_cheapest_panels(instance)
    assert (find_flaw(instance, plan), plan.cost(instance)) == (None, 16)


def test_the_choice_of_panels_is_as_cheap_as_any():
    rng, verdicts = random.Random(3), Counter()
    for _ in range(150):
        panels = [Panel(rng.randint(3, 9), rng.randint(3, 9), rng.randint(0, 9), rng.randint(1, 2)) for _ in range(4)]
        sizes = [(rng.randint(1, each.length), rng.randint(1, each.width)) for each in rng.choices(panels, k=4)]
        instance = PanelInstance.of(panels, [(*size, 1) for size in sizes])
        named = [
            PanelPlan.from_layouts((1, at, [(0, 0, *size)]) for at, size in zip(chosen, sizes, strict=True))
            for chosen in product(
                *([at for at, p in enumerate(instance.panels) if a <= p.length and b <= p.width] for a, b in sizes)
            )
        ]
        least = min((plan.cost(instance) for plan in named if not find_flaw(instance, plan)), default=None)
        plan = PanelPlan.from_panels([[(0, 0, *size)] for size in sizes]).on_cheapest_panels(instance)
        assert (None if find_flaw(instance, plan) else plan.cost(instance)) == least
        verdicts[least is None] += 1
    assert len(verdicts) == 2


def test_an_absurd_number_is_no_plan():
    with pytest.raises(Malformed, match="far too large"):
        PANELS.read_plan([[(10**5000, 0, 6, 6)]])


def test_the_stored_forms_and_the_fingerprint_are_fixed():
    cut_list = PanelCutList((PanelRow(100, 80),), (PartRow(30, 20, 4, "side"), PartRow(10, 40, 1, "", "")), 2, 4)
    assert cut_list.to_json() == (
        '{"problem": "panels", "fields": [[[100, 80, null, null, ""]], '
        '[[30, 20, 4, "side", "length"], [10, 40, 1, "", ""]], 2, 4, 1, "", 2, "any"]}'
    )
    assert decode(cut_list.to_json()) == cut_list
    assert cut_list.to_instance() == PanelInstance.of([Panel(94, 74)], [(32, 22, 4), (42, 12, 1, True)])
    halved = PanelInstance.of([Panel(47, 37)], [(16, 11, 4), (6, 21, 1, True)])
    assert cut_list.fingerprint() == halved.fingerprint == "e5cd3809ebfaf8aff4babc0638924af3"
    others = {PanelInstance.of(halved.panels, halved.items, *more).fingerprint for more in ((3,), (2, "length"))}
    assert len(others | {halved.fingerprint}) == 3
    plan = PanelPlan.from_layouts([(4, 0, [(1, 3, 32, 22)]), (1, 0, [(0, 0, 12, 42)])])
    assert plan.to_json() == "[[1,0,[[0,0,12,42]]],[4,0,[[1,3,32,22]]]]"
    assert find_flaw(halved, PANELS.convert(plan, cut_list.to_instance(), halved)) is None


@pytest.mark.parametrize(
    "panel, item, words",
    [
        (Panel(10, 10), (11, 2, 1), "fits no panel"),
        (Panel(10**8, 10), (10**7, 2, 1), "a side"),
        (Panel(1000, 1000), (1, 1, 10**5), "pieces on one panel"),
        (Panel(10, 10), (5, 5, 10**10), "the number of pieces"),
    ],
)
def test_instances_past_a_limit_are_refused(panel, item, words):
    with pytest.raises(InputError, match=words):
        PanelInstance.of([panel], [item])
