"""With this folder on PYTHONPATH, every process knows the toy problem, as if it were listed in the source."""

import toy

from producer.readers.instances import READERS

READERS.insert(0, toy.read)
