"""The notebooks' figures. Bounds are vermilion, exact values blue and simulations green, everywhere."""

import lazy_loader

# A page loads only the figures that it draws, which matters in a browser.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
