"""Serves the console's page and files. None of them holds a project's data, so none needs a key."""

import gzip
import itertools
import logging
import re
from base64 import b64encode
from functools import cache, partial
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined, TemplateError

from ivme.records.writers import FORMATS
from ivme_jobs.objects import Json
from ivme_services.console.phrases import for_scripts, phrase
from ivme_services.folders import Form
from ivme_services.locale import LANGUAGES, Language, local_number, translated
from ivme_services.registry import REGISTRY

router = APIRouter(include_in_schema=False)

_HERE = Path(__file__).parent
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
# Plotly makes empty style elements and fills them through the CSSOM, which the policy does not govern.
_EMPTY_STYLE = f"'sha256-{b64encode(sha256(b'').digest()).decode()}'"
_HEADERS = {
    "Content-Security-Policy": (
        f"default-src 'none'; script-src 'self'; style-src 'self' {_EMPTY_STYLE}; img-src 'self' blob:; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


@router.get("/")
@router.get("/console")
@router.get("/console/")
def entrance(request: Request) -> Response:
    """Lead to the page in whichever of the two languages the browser lists first."""
    liked = re.findall(r"(?:^|,)\s*(tr|en)\b", request.headers.get("accept-language", "").lower())
    folder = "" if request.url.path.endswith("/console/") else "console/"
    return RedirectResponse(f"{folder}{liked[0] if liked else 'en'}", headers={"Vary": "Accept-Language"})


@router.get("/console/static/{name:path}")
def static_file(name: str, request: Request) -> Response:
    if name not in _static_files():
        raise HTTPException(404, "the console has no such file")
    data, tag = _packed(name)
    headers = _HEADERS | {"ETag": tag, "Vary": "Accept-Encoding"}
    if request.headers.get("if-none-match") == tag:
        return Response(status_code=304, headers=headers)
    if "gzip" in request.headers.get("accept-encoding", ""):
        headers["Content-Encoding"] = "gzip"
    else:
        data = gzip.decompress(data)
    return Response(data, headers=headers, media_type=_MEDIA_TYPES[Path(name).suffix])


@router.get("/console/{language}")
def page(language: str) -> Response:
    if language not in LANGUAGES:
        raise HTTPException(404, "the console is at /console/tr and /console/en")
    return HTMLResponse(_rendered(language), headers=_HEADERS)


@cache
def _static_files() -> dict[str, Path]:
    plotly = find_spec("plotly")  # not imported: only the script that it ships is needed
    if plotly is None or plotly.origin is None:
        raise HTTPException(500, "the console needs the package plotly: pip install '.[console]'")
    folders = {"": _HERE / "static"} | {
        f"kinds/{name}/": REGISTRY.folder(name) / "console" for name in REGISTRY.names()
    }
    own = {
        place + path.relative_to(folder).as_posix(): path
        for place, folder in folders.items()
        for path in folder.rglob("*")
        if path.suffix in _MEDIA_TYPES
    }
    return own | {"plotly.js": Path(plotly.origin).parent / "package_data" / "plotly.min.js"}


@cache
def _packed(name: str) -> tuple[bytes, str]:
    data = _static_files()[name].read_bytes()
    return gzip.compress(data, 3), f'W/"{sha256(data).hexdigest()[:24]}"'


@cache
def _rendered(language: Language) -> str:
    pages = Environment(
        loader=FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    ids = itertools.count()
    pages.globals |= {
        "language": language,
        "t": partial(phrase, language, None),
        "tc": partial(phrase, language),
        "translated": partial(translated, language=language),
        "decimal_mark": local_number(".", language),
        "new_id": lambda: f"field-{next(ids)}",
        "record_formats": FORMATS,
    }
    # Plotly writes its maps' style sheet into the page, against the policy, unless this id is taken.
    script = _static_files()["plotly.js"].read_text(encoding="utf-8")
    unwanted_styles = re.findall(r'getElementById\("([0-9a-f]{64})"\)', script)
    of_the_kinds = _of_the_kinds(pages, language)  # first, as it takes in their catalogues
    return pages.get_template("page.html").render(
        version=REGISTRY.version,
        unwanted_styles=unwanted_styles,
        phrases=for_scripts(language),
        **of_the_kinds,
    )


def _of_the_kinds(pages: Environment, language: Language) -> Json:
    """A form that is faulty, or whose route is taken, is left out, and the rest of the console stands."""
    kinds, forms, form_pages = {}, list[Form](), dict[str, str]()
    taken = {"result", *(path.stem for path in (_HERE / "templates" / "views").iterdir())}
    for name in REGISTRY.names():
        about, folder, routes = REGISTRY.about(name), REGISTRY.folder(name) / "console", []
        for form in about.forms:
            try:
                if form.route in taken | form_pages.keys():
                    raise ValueError("another page has that route")
                fields = (folder / f"{form.route}.html").read_text("utf-8-sig")
                form_pages[form.route] = pages.from_string(fields).render()
            except (OSError, TypeError, ValueError, TemplateError) as error:
                logging.getLogger(__name__).warning(
                    f"the form `{form.route}` of the kind `{name}` is left out: {error}"
                )
                continue
            forms.append(form)
            routes.append(form.route)
        kinds[name] = about.console.model_dump(exclude_defaults=True) | {
            "title": translated(about.title, language),
            "forms": routes,
            "has_view": (folder / "result.js").is_file(),
        }
    return {"kinds": kinds, "forms": sorted(forms, key=lambda form: form.place), "form_pages": form_pages}
