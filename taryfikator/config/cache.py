import logging
from collections.abc import Callable
from typing import Any

from django.core.cache.backends.locmem import LocMemCache
from django.core.cache.backends.redis import RedisCache
from redis import RedisError

logger = logging.getLogger(__name__)


def _or_in_memory(name: str) -> Callable[..., Any]:
    def method(self: RedisCache, *args: Any, **kwargs: Any) -> Any:
        try:
            return getattr(RedisCache, name)(self, *args, **kwargs)
        except RedisError as error:
            logger.warning("The cache cannot use Redis: %r", error)
            return getattr(LocMemCache("without-redis", {}), name)(*args, **kwargs)

    return method


class RedisOrMemory(RedisCache):
    """While Redis is away, pages go on working, and each process counts requests by itself."""

    add, get, set, touch, delete = map(_or_in_memory, ("add", "get", "set", "touch", "delete"))
    incr, has_key = map(_or_in_memory, ("incr", "has_key"))
    get_many, set_many, delete_many = map(_or_in_memory, ("get_many", "set_many", "delete_many"))
