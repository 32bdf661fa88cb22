"""The `results` view, for queries. The migrations define it; a test keeps this list in step with them."""

import sqlalchemy as sa

_TEXT = (
    "experiment instance instance_set method params status host finished_at message variant fingerprint proof "
    "code_hash cpu solver_version"
)
_FRACTIONAL = (
    "waste gap_pct enumerate_s rank_s solve_s total_s cpu_s peak_mb stock_length bound_gap_pct time_limit memory_limit"
)
_ALL = (
    "experiment instance instance_set item_types method params repetition status bars waste lower_bound optimum "
    "gap_pct patterns_total patterns_kept patterns_used enumerate_s rank_s solve_s total_s cpu_s peak_mb host attempts "
    "finished_at message job_id variant seed pieces stock_length fingerprint best_bound bound_gap_pct proof "
    "claimed_bound published_lower published_upper contradiction ranking_reused time_limit memory_limit threads "
    "code_hash cpu solver_version instance_id variant_id environment_id"
)

COLUMN_TYPES: dict[str, type] = {
    name: str if name in _TEXT.split() else float if name in _FRACTIONAL.split() else int for name in _ALL.split()
}
results = sa.table("results", *map(sa.column, COLUMN_TYPES))
