"""The parameters of every method that solves the integer programme."""

from typing import Literal

from pydantic import Field, ValidationInfo, field_validator

from models.errors import suggest
from worker.solve.api.decorators import Parameters

OWN_SOLVERS = ("cbc", "highs", "dive")


class Solving(Parameters):
    demand: Literal["cover", "exact"] = Field("cover", description="cover solves Ax ≥ d, exact solves Ax = d")
    solver: str = Field("cbc", description="cbc, highs, dive, or PuLP's name for another installed solver")

    @field_validator("solver")
    @classmethod
    def _is_installed(cls, solver: str) -> str:
        if solver.lower() in OWN_SOLVERS:
            return solver.lower()
        if solver.upper() in ("PULP_CBC_CMD", "COIN_CMD"):
            return "cbc"
        from worker.solve.mip.pulp_solvers import installed_solvers

        installed = {name.lower(): name for name in installed_solvers()}
        if solver.lower() not in installed:
            raise ValueError(f"{solver!r} is not installed; {suggest(solver, [*OWN_SOLVERS, *installed.values()])}")
        return installed[solver.lower()]


class Enumerating(Solving):
    maximal: bool = Field(False, description="only patterns with no room for another piece")

    @field_validator("maximal")
    @classmethod
    def _covers(cls, maximal: bool, info: ValidationInfo) -> bool:
        if maximal and info.data.get("demand") == "exact":
            raise ValueError('maximal patterns seldom meet demand exactly; use demand = "cover"')
        return maximal
