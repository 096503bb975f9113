from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import translation
from django.views.decorators.http import require_safe

from taryfikator.manual import pages
from taryfikator.manual.screens import address_of


@require_safe
def contents(request: HttpRequest) -> HttpResponse:
    return redirect(address_of(pages.CONTENTS))


@require_safe
def file(request: HttpRequest, name: str) -> HttpResponseBase:
    path = pages.files().get(name)
    if path is None:
        raise Http404
    if path.suffix != ".md":
        return FileResponse(path.open("rb"))
    language = pages.language_of(name)
    twin = pages.in_language(name, "en" if language == "pl" else "pl")
    context = {"page": pages.read(name), "page_language": language, "twin": twin if twin != name else None}
    with translation.override(language if twin != name else translation.get_language()):
        return render(request, "manual/page.html", context | {"contents_url": address_of(pages.CONTENTS)})
