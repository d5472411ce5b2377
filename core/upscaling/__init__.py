"""The variogram of block averages, from that of points (Babak 2008, appendix B)."""

from .block_model import upscale
from .integration import block_covariance, block_variogram

__all__ = ["block_covariance", "block_variogram", "upscale"]
