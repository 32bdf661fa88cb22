"""All that the queue, the store, the limits and the checks ask of a problem. Costs and bounds are whole numbers."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from fractions import Fraction
from typing import Any, NamedTuple, Protocol, Self

from models.problem.allowance import Allowance
from models.problem.costs import show_amount
from models.problem.outcome import Certificate, Outcome
from models.text import count_of


class Instance(Protocol):
    """What a method is given. It is a dataclass."""

    @property
    def item_types(self) -> int: ...
    @property
    def pieces(self) -> int: ...
    @property
    def dearest_plan(self) -> int: ...
    @property
    def may_lack_stock(self) -> bool: ...


class Plan(Protocol):
    """What a method finds. It is a dataclass."""

    @classmethod
    def from_json(cls, text: str) -> Self: ...
    def to_json(self) -> str: ...
    def cost(self, instance: Any) -> int: ...
    @property
    def bars(self) -> int:
        """How much stock it cuts, by count."""


class CutList(Protocol):
    """An instance in its author's units. It is stored as a JSON object that names its `problem`, or for bars a list."""

    @classmethod
    def from_json(cls, text: str) -> Self: ...
    def to_json(self) -> str: ...
    def to_instance(self) -> Any: ...
    def fingerprint(self, instance: Any = None) -> str:
        """Equal only where the optimum is, in any problem."""

    @property
    def counts_bars(self) -> bool:
        """The cost of a plan is its `bars`."""

    @property
    def cost_unit(self) -> Fraction: ...


class Figures(NamedTuple):
    """Of a plan, as the view `results` has them."""

    bars: int
    patterns_used: int
    waste: float


class Malformed(ValueError):
    """A method's answer cannot be read. The message names the remedy."""


class Problem(ABC):
    name: str
    stock_word: str
    cut_list_type: type[CutList]
    instance_type: type[Instance]
    plan_type: type[Plan]

    @abstractmethod
    def describe(self, cut_list: Any, instance: Any) -> dict[str, Any]:
        """For the table `instances`: its `stock_length` and `stock_types`, and perhaps `features.shape_of`."""

    @abstractmethod
    def read_plan(self, answer: Any) -> Plan:
        """From whatever a method gave, in Python's own types. Raises Malformed."""

    @abstractmethod
    def find_flaw(self, instance: Any, plan: Any) -> str | None: ...

    @abstractmethod
    def figures(self, cut_list: Any, instance: Any, plan: Any) -> Figures: ...

    @abstractmethod
    def simple_bound(self, instance: Any) -> int:
        """What counting shows. A result has it when its `proof` is `material`."""

    @abstractmethod
    def check_certificate(
        self, instance: Any, certificate: Certificate, bound: int, allowance: Allowance
    ) -> str | None:
        """Why it does not prove that every plan costs `bound` or more, or None if it does. Raises NotChecked."""

    def complete(self, instance: Any, outcome: Outcome, *, any_stock: bool) -> Outcome:
        """With what a method may leave to us, such as the choice of stock."""
        return outcome

    def fewer_is_cheaper(self, instance: Any) -> bool:
        """Whether a plan must have fewer `bars` to cost less."""
        return False

    def shortage(self, instance: Any, cut_list: Any) -> str | None:
        """In words, where counting shows that there is no plan. `cut_list` may be None."""
        return None

    def what_may_allow_no_plan(self, instance: Any) -> str | None:
        """In words. None where there is surely a plan."""
        return "the stock" if instance.may_lack_stock else None

    def without_tolerances(self, instance: Any) -> Any:
        """What a method gets that does not know of them."""
        return instance

    def limits_offcut(self, instance: Any) -> bool:
        """Then a plan for `without_tolerances` may be none for the instance."""
        return False

    def unusual_stock(self, instance: Any) -> str | None:
        """In words, what only a method with `any_stock` can know of."""
        return None

    def units_of(self, cut_list: Any) -> Hashable:
        """Cut lists of one fingerprint can share stored plans where this is equal too."""
        return None

    def convert(self, plan: Any, origin: Any, target: Any) -> Plan:
        """From one instance to another of the same fingerprint."""
        return plan

    def show_cost(self, cost: int, instance: Any, cut_list: CutList | None) -> str:
        if not cut_list:
            return f"cost {cost}"
        return (
            count_of(cost, self.stock_word)
            if cut_list.counts_bars
            else f"cost {show_amount(cost * cut_list.cost_unit)}"
        )
