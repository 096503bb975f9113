import hashlib
import json

from django.db import transaction

from taryfikator.tariffs.files.writing import tariff_data
from taryfikator.tariffs.models import Publication, TariffVersion
from taryfikator.tariffs.rating.tariff import Version


@transaction.atomic
def freeze(version: TariffVersion, definition: Version) -> None:
    """Marks it published, and keeps its file as it is now: no later renaming or upgrade alters the checksum."""
    content = json.dumps(tariff_data(version, definition), ensure_ascii=False, indent=1) + "\n"
    checksum = hashlib.sha256(content.encode()).hexdigest()
    Publication.objects.create(version=version, content=content, checksum=checksum)
    version.status = TariffVersion.Status.PUBLISHED
    version.save()
