"""The matplotlib settings that every figure shares."""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure

_STYLE: Any = {
    "text.parse_math": False,  # a $ in a name is a dollar sign
    "svg.fonttype": "none",
    "svg.hashsalt": "cutbench",
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "font.family": "sans-serif",
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
    "savefig.dpi": 200,
}
_one_at_a_time = threading.RLock()  # the settings are global, and the dashboard has threads


@contextmanager
def house_style() -> Iterator[None]:
    """Make and save figures inside this."""
    with _one_at_a_time, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def rendered(figure: Figure, format_name: str) -> bytes:
    unsigned: Any = {"svg": {"Creator": None, "Date": None, "Type": None, "Format": None}}.get(format_name)
    figure.savefig(out := io.BytesIO(), format=format_name, metadata=unsigned)
    return out.getvalue()
