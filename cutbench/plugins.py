"""Loading plug-ins in a command's own process."""

import os
from collections.abc import Callable, Iterable
from contextlib import suppress

from models.errors import InputError
from models.plugin_file import PluginFile
from worker.settings import working_folder
from worker.solve.api.registry import Registry


def load_registry(plugins: Iterable[PluginFile], on_failure: Callable[[InputError], None] | None = None) -> Registry:
    """Workers take over our folder and our variables, so what one plug-in makes of those must not last."""
    folder, variables = working_folder(), dict(os.environb)
    try:
        return Registry(plugins, on_failure)
    finally:
        if working_folder() != folder:
            with suppress(OSError):
                os.chdir(folder)
        for name in os.environb.keys() - variables.keys():
            del os.environb[name]
        os.environb.update(variables.items() - os.environb.items())
