"""Trigram indexes for search texts, made after `migrate`. They are no migration, as a server may lack `pg_trgm`."""

import logging
from typing import Any

from django.apps import apps
from django.db import DEFAULT_DB_ALIAS, DatabaseError, connections, transaction

from taryfikator.common.schema_state import is_migrated
from taryfikator.common.search import SearchTextField

logger = logging.getLogger(__name__)


def install_search_indexes(using: str = DEFAULT_DB_ALIAS, **signal: Any) -> None:
    connection = connections[using]
    if connection.vendor != "postgresql" or not is_migrated(using):
        return
    quote = connection.ops.quote_name
    try:
        with transaction.atomic(using), connection.cursor() as cursor:
            cursor.execute("CREATE EXTENSION IF NOT EXISTS pg_trgm")
            for model in apps.get_models():
                for field in model._meta.local_concrete_fields:
                    if isinstance(field, SearchTextField):
                        table, column = model._meta.db_table, str(field.column)
                        cursor.execute(
                            f"CREATE INDEX IF NOT EXISTS {quote(f'{table}_{column}')} ON {quote(table)} "
                            f"USING gin ({quote(column)} gin_trgm_ops)"
                        )
    except DatabaseError as error:
        logger.warning("Search will read whole tables, as its indexes could not be made: %s", error)
