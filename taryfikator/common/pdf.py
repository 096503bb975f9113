"""HTML templates to PDF. The renderer reads its own fonts and nothing else."""

import atexit
import hashlib
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any

from django.conf import settings
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.template.loader import render_to_string
from django.utils import translation

if TYPE_CHECKING:
    from weasyprint import Document

FONTS = {400: "SourceSansPro-Regular.ttf", 700: "SourceSansPro-Semibold.ttf"}
WITHOUT_FOOTER = "@page { @bottom-left { content: none } @bottom-right { content: none } }"


def font_path(name: str) -> Path:
    return Path(str(files("font_source_sans_pro") / "files" / name))


@cache
def _renderer() -> tuple[Any, Any, Any]:
    # Imported late: it takes most of a second, and most processes never render.
    from weasyprint import CSS
    from weasyprint.text.fonts import FontConfiguration
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    assets = {f"asset:{name}": font_path(name) for name in FONTS.values()}

    class OwnAssets(URLFetcher):
        def fetch(self, url: str, headers: Any = None) -> URLFetcherResponse:
            if url not in assets:
                raise ValueError(f"{url} is not one of the renderer's assets")
            return URLFetcherResponse(url, assets[url].read_bytes())

    faces = "".join(
        f"@font-face {{ font-family: Document; font-weight: {weight}; src: url(asset:{name}) }}"
        for weight, name in FONTS.items()
    )
    fetcher, fonts = OwnAssets(), FontConfiguration()
    style = (settings.PACKAGE_DIR / "static/taryfikator/pdf.css").read_text(encoding="utf-8")
    return fetcher, fonts, CSS(string=faces + style, font_config=fonts, url_fetcher=fetcher)


# The fonts' temporary files can be removed only while the interpreter is still whole.
atexit.register(_renderer.cache_clear)


def lay_out(html: str, further_style: str = "") -> "Document":
    from weasyprint import CSS, HTML

    fetcher, fonts, stylesheet = _renderer()
    stylesheets = [stylesheet, CSS(string=further_style, url_fetcher=fetcher)]
    return HTML(string=html, url_fetcher=fetcher).render(stylesheets=stylesheets, font_config=fonts)


def render_pdf(template: str, context: dict[str, Any], *, language: str = "pl") -> bytes:
    with translation.override(language):
        html = render_to_string(template, context)
    return lay_out(html).write_pdf()


def stored_pdf(row: Any, name: str, template: str, context: dict[str, Any]) -> bytes:
    """For a row with `file` and `checksum`: rendered when first wanted, and stored once."""
    if not row.checksum:
        content = render_pdf(template, context)
        name = default_storage.save(name, ContentFile(content))
        unstored = type(row).objects.filter(pk=row.pk, checksum="")
        if not unstored.update(file=name, checksum=hashlib.sha256(content).hexdigest()):
            default_storage.delete(name)
        row.refresh_from_db()
    with row.file.open("rb") as file:
        return file.read()
