"""A function of the running program is known by all of the user's that it uses, and by nothing else."""

import json
import subprocess
import sys

import pytest

from tests.support import ROOT

pytestmark = pytest.mark.processes

PRELUDE = """
import collections, dataclasses, enum, functools, json, typing
import pydantic
import cutbench
from cutbench import Instance, Outcome, Plan
from worker.solve.plugins.functions import as_plugin
"""
USING = "\ndef mine(instance, context):\n    return %s\n"
MODEL = "class A(pydantic.BaseModel):\n    "
PARAMETERS = "class P(cutbench.Parameters):\n    %s\ndef mine(instance, context, p: P):\n    return %s"
# In each, the 7 is edited.
EDITS = {
    "pydantic default": MODEL + "k: int = 7" + USING % "A().k",
    "pydantic factory": MODEL + "k: list = pydantic.Field(default_factory=lambda: [7])" + USING % "A().k",
    "pydantic limit": MODEL + "k: int = pydantic.Field(1, le=7)" + USING % "A().k",
    "pydantic constant": MODEL + "K: typing.ClassVar[int] = 7" + USING % "A.K",
    "pydantic private": MODEL + "_k: int = 7" + USING % "A()._k",
    "pydantic base": MODEL + "def k(self): return 7\nclass B(A): pass" + USING % "B().k()",
    "pydantic static": MODEL + "@staticmethod\n    def k(): return 7" + USING % "A.k()",
    "pydantic nested": MODEL + "k: int = 7\nclass B(pydantic.BaseModel):\n    a: A" + USING % "B(a={}).a.k",
    "pydantic config": MODEL + "model_config = {'str_max_length': 7}" + USING % "A()",
    "parameters' constant": PARAMETERS % ("K: typing.ClassVar[int] = 7", "p.K"),
    "parameters' private": PARAMETERS % ("_k: int = 7", "p._k"),
    "parameters made anew": PARAMETERS % ("k: int = 7", "P().k"),
    "constant": "class A:\n    K = 7" + USING % "A.K",
    "private constant": "class A:\n    _K = 7" + USING % "A._K",
    "mangled constant": "class A:\n    __K = 7" + USING % "A()",
    "private property": "class A:\n    @property\n    def _k(self): return 7" + USING % "A()._k",
    "private class method": "class A:\n    @classmethod\n    def _k(cls): return 7" + USING % "A._k()",
    "setter": "class A:\n    k = property(lambda self: 1, lambda self, value: 7)" + USING % "A()",
    "dataclass default": "@dataclasses.dataclass\nclass A:\n    k: int = 7" + USING % "A().k",
    "dataclass factory": "@dataclasses.dataclass\nclass A:\n    k: int = dataclasses.field(default_factory=lambda: 7)"
    + USING % "A().k",
    "named tuple": "class A(typing.NamedTuple):\n    k: int = 7" + USING % "A().k",
    "named tuple's method": "class A(typing.NamedTuple):\n    n: int\n    def k(self): return 7\na = A(1)"
    + USING % "a.k()",
    "enum": "class A(enum.Enum):\n    K = 7" + USING % "A.K.value",
    "slots": "class A:\n    __slots__ = ()\n    def k(self): return 7\na = A()" + USING % "a.k()",
    "bound method": "class A:\n    def k(self): return 7\nk = A().k" + USING % "k()",
    "function's attribute": "def f(): pass\nf.k = 7" + USING % "f.k",
    "default of a dict": "d = collections.defaultdict(lambda: 7)" + USING % "d[1]",
}
if sys.version_info >= (3, 12):  # before, it cannot be pickled
    EDITS["cached"] = "class A:\n    @functools.cached_property\n    def k(self): return 7" + USING % "A().k"
# With the hash that release 6fe9c67 gave each on Python 3.11.
UNCHANGED = {
    "k = 7" + USING % "Outcome(Plan.from_bars([[k]]), isinstance(instance, Instance))": "80d42e321ce9742c",
    "def mine(instance, context, k: int = 7):\n    return cutbench.Outcome(k)": "2e534782002ea031",
    PARAMETERS % ("k: int = 7", "p.k"): "0870b8b235acd5a8",
    "class A:\n    K = 7\n    def k(self): return self.K" + USING % "A().k()": "210195920d3e0a8f",
    "@dataclasses.dataclass\nclass A:\n    k: int = 7" + USING % "A().k": "5770dbd86120377a",
}


def hashes(cells, checkout=ROOT):
    """Each cell runs as a notebook's does, in the module `__main__` of another process."""
    script = f"{PRELUDE}\nfor cell in json.loads(input()):\n    exec(cell)\n    print(as_plugin(mine)[0].code_hash)"
    command = [sys.executable, "-c", script]
    done = subprocess.run(command, input=json.dumps(list(cells)), capture_output=True, text=True, cwd=checkout)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_an_edit_to_anything_that_it_uses_changes_a_functions_identity():
    before, again = hashes(EDITS.values()), hashes(EDITS.values())
    after = hashes(cell.replace("7", "8") for cell in EDITS.values())
    assert [name for name, old, new in zip(EDITS, before, after, strict=True) if old == new] == []
    assert [name for name, old, new in zip(EDITS, before, again, strict=True) if old != new] == []


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="a function's hash covers its bytecode")
def test_an_upgrade_reruns_no_function():
    assert hashes(UNCHANGED) == list(UNCHANGED.values())
