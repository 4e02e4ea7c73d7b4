"""European options on an exchange rate, with and without jumps."""

from .black_scholes import BlackScholes
from .kou import Kou
from .merton import Merton
from .pricing import price

__all__ = ["BlackScholes", "Kou", "Merton", "price"]
