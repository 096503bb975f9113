import errno

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from taryfikator.common.storage import CannotStore


def test_a_write_that_fails_half_way_leaves_nothing(settings):
    class FillsTheDisk(ContentFile):
        def chunks(self):
            yield b"half"
            raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(CannotStore, match="No space left"):
        default_storage.save("a.pdf", FillsTheDisk(b""))

    assert list(settings.MEDIA_ROOT.iterdir()) == []


def test_a_file_is_never_replaced(settings):
    names = [default_storage.save("a.pdf", ContentFile(b"first"))]
    names.append(default_storage._save("a.pdf", ContentFile(b"second")))  # Both had found the name free.

    assert [(settings.MEDIA_ROOT / name).read_bytes() for name in names] == [b"first", b"second"]
