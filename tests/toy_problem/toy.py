"""A second problem, as small as can be: pay an amount with the fewest coins."""

import json
from dataclasses import asdict, dataclass
from fractions import Fraction

from models.problem.contract import Figures, Problem
from models.problem.problems import register


@dataclass(frozen=True)
class Change:
    """Its own cut list, as it has no units."""

    amount: int
    coins: list
    counts_bars, cost_unit, may_lack_stock, pieces = True, Fraction(1), False, 1
    item_types, dearest_plan = property(lambda self: len(self.coins)), property(lambda self: self.amount)

    @classmethod
    def from_json(cls, text):
        return cls(*(json.loads(text)[key] for key in ("amount", "coins")))

    def to_json(self):
        return json.dumps({"problem": "coins", **asdict(self)})

    def to_instance(self):
        return self

    def fingerprint(self, instance=None):
        return self.to_json()


@dataclass(frozen=True)
class Payment:
    coins: list
    bars = property(lambda self: len(self.coins))
    from_json = classmethod(lambda cls, text: cls(json.loads(text)))

    def to_json(self):
        return json.dumps(self.coins)

    def cost(self, instance):
        return self.bars


class Coins(Problem):
    name, stock_word, cut_list_type, instance_type, plan_type = "coins", "coin", Change, Change, Payment

    def describe(self, cut_list, instance):
        return {"stock_length": instance.amount, "stock_types": 1}

    def read_plan(self, answer):
        return Payment(list(map(int, answer)))

    def find_flaw(self, instance, plan):
        return None if sum(plan.coins) == instance.amount and set(plan.coins) <= set(instance.coins) else "wrong change"

    def figures(self, cut_list, instance, plan):
        return Figures(plan.bars, len(set(plan.coins)), 0.0)

    def simple_bound(self, instance):
        return -(-instance.amount // max(instance.coins))

    def check_certificate(self, instance, fewest, bound, allowance):
        """A bound for each amount, which no coin may raise by more than 1."""
        steps = [fewest[at] - fewest[at - coin] for coin in instance.coins for at in range(coin, instance.amount + 1)]
        return (
            None if max(steps) <= 1 and fewest[instance.amount] - fewest[0] >= bound else "the table does not show it"
        )


def read(source, stem):
    from producer.readers.finishing import Group
    from producer.readers.instances import Order

    return [Order(stem, [Group("", Change.from_json(source.text), ())], [])] if '"coins"' in source.text else None


register(Coins())
