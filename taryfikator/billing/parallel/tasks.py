"""What a worker must know of."""

from taryfikator.billing.parallel.handing_over import HAND_OVER
from taryfikator.billing.parallel.running import PRICE, READ

__all__ = ["HAND_OVER", "PRICE", "READ"]
