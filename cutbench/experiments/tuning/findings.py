"""What a search has found: as a block for an experiment file, and as JSON."""

import json
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from cutbench.analysis.comparing.pairwise import Comparison, compare_frames
from cutbench.analysis.comparing.pairwise_text import as_json, verdict
from cutbench.analysis.measures import SHIFT_S, from_log_seconds, log_seconds
from cutbench.experiments.tuning.queued_runs import NO_PLAN_SCORE
from cutbench.experiments.tuning.space import Space, values_of
from cutbench.output.table import fixed, plain, seconds
from models.job import Variant, show_parameter
from models.parameters import read_params
from models.problem.outcome import Status
from models.text import count_of, printable

_MOST_NAMED = 12


class Searched(NamedTuple):
    best: Variant
    trials: int
    dropped: int
    jobs: int
    instances: int
    importances: dict[str, float] | str
    """Or why they are not known."""


@dataclass(frozen=True)
class Findings:
    space: Space
    searched: Searched
    given: pd.DataFrame
    """Its results on the test instances, as is `tuned`."""
    tuned: pd.DataFrame
    measure: str
    keep_cost: float
    limits: dict[str, Any]
    """Those of the method's own block."""
    fields: dict[str, Any]
    stem: str

    def _figures(self, variant: Variant, frame: pd.DataFrame) -> dict[str, Any]:
        gaps = frame["bound_gap_pct"].groupby(frame["instance_id"]).mean()
        to_proof = frame["total_s"].where(frame["status"] == Status.OPTIMAL, frame["time_limit"])
        charged = frame["bound_gap_pct"].mask(frame["cost"].isna(), NO_PLAN_SCORE).mean()
        figures = {
            "gap_mean_pct": gaps.mean(),
            "no_plan": frame["cost"].isna().sum().item(),
            "proved": (frame["status"] == Status.OPTIMAL).sum().item(),
            "proof_sgm_s": from_log_seconds(log_seconds(to_proof, SHIFT_S).mean(), SHIFT_S),
        }
        score = (
            figures["proof_sgm_s"]
            if self.measure == "time"
            else charged + self.keep_cost * self.space.share_kept(variant)
        )
        return {"params": read_params(variant.method, variant.params)} | {
            key: plain(value) for key, value in (figures | {"score": score}).items()
        }

    @property
    def _sides(self) -> dict[str, dict[str, Any]]:
        return {
            "given": self._figures(self.space.given, self.given),
            "tuned": self._figures(self.searched.best, self.tuned),
        }

    @property
    def _comparison(self) -> Comparison:
        return compare_frames(["the given setting", "the tuned setting"], [self.given, self.tuned])

    @property
    def _gap_name(self) -> str:
        return "GAP" if self.given["cost_optimum"].notna().all() else "gap to the best bound"

    def as_dict(self) -> dict[str, Any]:
        sides, searched, found = self._sides, self.searched, self.searched.importances
        test = {key: value for key, value in as_json(self._comparison).items() if key in ("instances", "bars", "time")}
        return {
            "method": searched.best.method,
            "params": sides["tuned"]["params"],
            **sides,
            "test": test | {"experiment": f"{self.stem}-holdout", "gap": self._gap_name},
            "search": {"experiment": f"{self.stem}-search"}
            | {key: getattr(searched, key) for key in ("instances", "trials", "dropped", "jobs")},
            "importances": None if isinstance(found, str) else found,
        }

    def block(self) -> str:
        searched, sides = self.searched, self._sides
        lines = [
            f"{count_of(searched.trials, 'setting')} in {count_of(searched.jobs, 'job')} "
            f"on {count_of(searched.instances, 'instance')}; {searched.dropped:,} were dropped early.",
            f"Judged on {count_of(self.tuned['instance_id'].nunique(), 'instance')} that the search never saw:",
            f"  as given: {self._in_words(self.space.given, sides['given'])}",
            f"  tuned: {self._in_words(searched.best, sides['tuned'])}",
            *verdict(self._comparison)[: 1 if self.measure == "gap" else None],
        ]
        if searched.best == self.space.given:
            lines.append("No setting beat the given one in the search.")
        elif not (sides["tuned"]["score"] or 0) < (sides["given"]["score"] or 0):
            lines.append("On these instances, tuning gained nothing.")
        if isinstance(found := searched.importances, str):
            lines.append(f"Which parameters mattered is not known: {found}.")
        else:
            shares = [f"{axis} {share:.0%}" for axis, share in found.items()]
            lines.append(
                f"What mattered in the search: {', '.join(shares[:_MOST_NAMED])}{', …' * bool(shares[_MOST_NAMED:])}."
            )
        params, tuned = sides["tuned"]["params"], {each.key.partition(".")[0] for each in self.space.dimensions}
        shown = {
            key: params[key]
            for key, field in self.fields.items()
            if key in params and (key in tuned or params[key] != field.default)
        }
        entries = {"name": searched.best.method, **shown, **self.limits}
        return "\n".join([*(f"# {printable(line)}" for line in lines), "[[methods]]", *_assignments(entries)])

    def _in_words(self, variant: Variant, figures: dict[str, Any]) -> str:
        words = f"mean {self._gap_name} {fixed(figures['gap_mean_pct'])}%, {figures['no_plan']} with no plan"
        if self.measure == "time":
            return f"{words}, {figures['proved']} proved, {seconds(figures['proof_sgm_s'])} s to a proof"
        if self.space.share_kept(variant):
            return f"{words}, keep {show_parameter(values_of(variant)['keep'])}, cost {fixed(figures['score'], 3)}"
        return words


def _assignments(table: dict[str, Any]) -> list[str]:
    """TOML has no null."""
    names = [key if re.fullmatch(r"\w+", key, re.ASCII) else _toml(key) for key in table]
    return [f"{name} = {_toml(value)}" for name, value in zip(names, table.values(), strict=True) if value is not None]


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_assignments(value))} }}"
    return f"[{', '.join(map(_toml, value))}]" if isinstance(value, list) else json.dumps(value, ensure_ascii=False)
