"""Plan the earthquake resilience of road networks.

The names in ``__all__`` are the public interface; the modules behind them may change. Each is
imported on first use, so that the command starts at once.
"""

from importlib import import_module
from typing import Any

from resgis.version import __version__

_PUBLIC = {
    "errors": ["DownloadError", "InputError", "ResgisError", "ResgisWarning"],
    "notes": ["Notes"],
    "parallel": ["Workers"],
    "network.graphs": ["to_networkx"],
    "network.model": ["Network"],
    "network.read": ["read_network"],
    "network.sites": ["Sites", "locate_sites"],
    "network.traffic": ["fill_traffic"],
    "hazard.mapped": ["raster_intensity"],
    "hazard.models": ["GroundMotionModel", "Motion", "Setting"],
    "hazard.scenario": ["scenario_shaking"],
    "hazard.shakemap": ["shakemap_shaking"],
    "hazard.soil": ["Soil"],
    "damage.assess": ["assess_damage"],
    "damage.classes": ["hazus_class"],
    "damage.model": ["DamageModel", "DamageSamples"],
    "metrics.access": ["minutes_to_facility"],
    "metrics.build": ["build_system"],
    "metrics.pathways": ["Pathways", "find_pathways"],
    "metrics.polynomial": ["Polynomial"],
    "metrics.system": ["System"],
    "stages.retrofit.front": ["RetrofitFront"],
    "stages.retrofit.plan": ["plan_retrofit"],
    "output.results": ["Results"],
    "output.store": ["load_results", "save_results"],
    "workflow.examples": ["example"],
    "workflow.run": ["check", "run"],
    "workflow.trace": ["trace_pathways"],
}
_MODULE_OF = {name: module for module, names in _PUBLIC.items() for name in names}

__all__ = ["__version__", *sorted(_MODULE_OF)]


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'resgis' has no attribute {name!r}")
    return getattr(import_module(f"resgis.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
