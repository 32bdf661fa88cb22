"""Whether a certificate, of any kind, proves a bound on an instance's cost."""

import json
from dataclasses import replace

from models.problem.allowance import Allowance
from models.problem.bars.counting import fewest_patterns, stock_cost_bound
from models.problem.bars.instance import Instance
from models.problem.bars.proofs.duals import certified_bound
from models.problem.bars.proofs.search_proof import Checker
from models.problem.costs import NO_PLAN
from models.problem.outcome import MAX_CERTIFICATE_BYTES, Certificate, is_too_long


def check_certificate(
    instance: Instance, certificate: Certificate, bound: int, allowance: Allowance | None = None
) -> str | None:
    """Why it does not prove that every plan costs `bound` or more, or None if it does. Raises NotChecked."""
    if is_too_long(certificate):
        return f"the certificate is past the limit of {MAX_CERTIFICATE_BYTES:,} bytes"
    allowance = allowance or Allowance()
    if instance.is_plain and not instance.has_tolerances and not isinstance(certificate, str):
        try:
            shown = certified_bound(instance, certificate, allowance)
        except ValueError as error:
            return f"the certificate is malformed: {error}"
        return f"the certificate shows a bound of {shown}, not {bound}" if shown < bound else None
    try:
        _check(
            instance,
            json.loads(certificate) if isinstance(certificate, str) else certificate,
            bound,
            allowance,
        )
    except ValueError as error:
        return f"the certificate does not prove its bound: {error}"
    except (TypeError, KeyError, AttributeError, OverflowError, RecursionError) as error:
        return f"the certificate is malformed: {error!r}"
    return None


def _check(instance: Instance, proof: object, bound: int, allowance: Allowance) -> None:
    if instance.setup_cost:
        patterns = fewest_patterns(instance)
        if isinstance(proof, dict) and "patterns" in proof:
            patterns, lone_pieces = proof["patterns"], (1,) * instance.item_types
            if type(patterns) is not int:
                raise ValueError("its number of patterns is not whole")
            one_of_each = Instance(instance.stock_length, instance.lengths, lone_pieces, (), instance.max_pieces)
            _check(one_of_each, proof["of_patterns"], patterns, allowance)
            proof = proof["of_bars"]
        bound = bound if bound == NO_PLAN else bound - instance.setup_cost * patterns
        instance = replace(instance, setup_cost=0)
    bound = min(bound, instance.dearest_plan + 1)
    if instance.has_tolerances:  # a plan without its surplus is one for the rest of the instance, on the same bars
        instance = instance.with_tolerances()
    if bound <= stock_cost_bound(instance):
        return
    if isinstance(proof, dict):
        Checker(instance, bound - 1, allowance).check_steps(proof["sets"], proof["steps"])
    elif not isinstance(proof, list | tuple):
        raise ValueError("counting does not show it")
    elif not instance.has_one_endless_length:
        Checker(instance, bound - 1, allowance).check_duals(proof)
    elif certified_bound(instance, proof, allowance) * instance.stocks[0].cost < bound:
        raise ValueError("its duals do not show it")
