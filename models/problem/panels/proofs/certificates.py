"""Whether a certificate, of any kind, proves a bound for panels."""

import json

from models.problem.allowance import Allowance
from models.problem.outcome import MAX_CERTIFICATE_BYTES, Certificate, is_too_long
from models.problem.panels.instance import PanelInstance
from models.problem.panels.proofs.scales import scaled_bound
from models.problem.panels.proofs.strips import StripChecker


def check_certificate(
    instance: PanelInstance, certificate: Certificate, bound: int, allowance: Allowance | None = None
) -> str | None:
    """Why it does not prove that every plan costs `bound` or more, or None if it does. Raises NotChecked."""
    if is_too_long(certificate):
        return f"the certificate is past the limit of {MAX_CERTIFICATE_BYTES:,} bytes"
    try:
        shown = _bound_shown(instance, certificate, allowance or Allowance())
    except ValueError as error:
        return f"the certificate does not prove its bound: {error}"
    except (TypeError, KeyError, AttributeError, OverflowError, RecursionError) as error:
        return f"the certificate is malformed: {error!r}"
    return None if shown >= min(bound, instance.dearest_plan + 1) else f"the certificate shows {shown}, not {bound}"


def _bound_shown(instance: PanelInstance, certificate: Certificate, allowance: Allowance) -> int:
    if not isinstance(certificate, str):
        return StripChecker(instance, allowance).bound(certificate)
    if "steps" in (proof := json.loads(certificate)):
        return StripChecker(instance, allowance).bound_of_tree(proof["steps"])
    return scaled_bound(instance, proof["lengths"], proof["widths"], allowance)
