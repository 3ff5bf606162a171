"""Plan the earthquake resilience of road networks.

``__init__.pyi`` lists the public names; the modules behind them may change. Each is imported on
first use, so that the command starts at once.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
