"""Routes for a job that is still being written. They answer at once, and store nothing."""

from typing import Annotated

import numpy as np
from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import PlainTextResponse
from pydantic import BaseModel, ConfigDict, Field

from ivme.errors import InputError
from ivme_jobs.errors import BadInputError, TooLargeError
from ivme_jobs.jobs import JobBook
from ivme_jobs.objects import Json
from ivme_jobs.specs import FileResolver, JobSpec, Section, resolve_files, validate
from ivme_jobs.uploads import Upload
from ivme_messages import joined, lines_of, msg, reason, stored_messages
from ivme_services.gateway.attachments import Attached
from ivme_services.gateway.bodies import json_body, whole_characters
from ivme_services.gateway.context import Book, Caller, TheGateway
from ivme_services.gateway.jobs import only_uploads, stored_uploads
from ivme_services.gateway.schema import TARGET_BODY, body_of
from ivme_services.jobfile.reading import parse_job_text
from ivme_services.registry import REGISTRY
from ivme_services.scaling.target.spec import TargetSpec
from ivme_services.sections.target.section import describe_target, load_target
from ivme_services.study.spec import StudySpec

router = APIRouter(tags=["drafts"])

MOST_TEXT = 200_000
MOST_VALUES = 200_000
"""In a job's text once its aliases are written out."""
MOST_FILES = 5000
MOST_READ_BYTES = 16 << 20
"""Of the files that a route here reads: a target's, or a sweep's table."""

_PREVIEW_PERIODS_S = np.arange(1001) / 100


class Draft(Section):
    text: str = Field(max_length=MOST_TEXT)
    """A job file, YAML or JSON."""
    files: list[Annotated[str, Field(max_length=1100)]] = Field([], max_length=MOST_FILES)
    """References to uploads. The text may name them as files, folders or globs."""


class Validation(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)

    faults: list[str]
    """Empty if the job would be accepted."""
    job: Json | None
    """Then, the body for `POST /v1/jobs`, without what equals a default."""
    warnings: list[str] = []
    """About values that are accepted but doubtful."""
    messages: list[Json] = []
    """The id and values of each fault and warning, from which they can be translated."""


class TargetPreview(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)

    period_s: list[float]
    """Every 0.01 s up to 10 s where the target is defined, and its corners."""
    sa_g: list[float]
    sd_m: list[float] | None
    """None for a spectrum that is reduced by R."""
    summary: Json
    warnings: list[str]
    messages: list[Json] = []
    """The id and values of each warning, and of each sentence in the summary."""


@router.get("/templates/{kind}", response_class=PlainTextResponse)
def get_template(kind: str, caller: Caller) -> str:
    """Return a commented job file of the kind, as `ivme init` writes it."""
    return REGISTRY.template(kind)


@router.post("/validate", openapi_extra={"requestBody": body_of(Draft)})
async def validate_job(request: Request, gateway: TheGateway, book: Book) -> Validation:
    """Check a job file's text as a submission would, without running it. A faulty job is a 200 too."""
    draft = validate(Draft, await json_body(request, gateway.settings.max_job_bytes))
    return await run_in_threadpool(_validation, draft, book)


@router.post("/target", openapi_extra={"requestBody": TARGET_BODY})
async def preview_target(request: Request, gateway: TheGateway, book: Book) -> TargetPreview:
    """Return a target's spectrum, with no job. The body is a job's `target`."""
    target = await json_body(request, min(MOST_TEXT, gateway.settings.max_job_bytes))
    return await run_in_threadpool(_preview, target, book)


def _validation(draft: Draft, book: JobBook) -> Validation:
    try:
        attached = Attached(draft.files)
        resolver, spec = FileResolver(attached.one, attached.many), REGISTRY.parse(_content(draft.text))
        spec = resolve_files(
            spec.with_files(resolver, lambda n: _small_file(book, attached.one(n))), resolver
        )
        stored_uploads(book, pinned := spec.pinned(book))
        # A study would run its other cases, but whoever is still writing it can attach the file.
        if isinstance(pinned, StudySpec) and (lacking := [each.fault for each in pinned.files if each.fault]):
            raise BadInputError(joined("\n", lacking[:20]))
    except (BadInputError, InputError) as error:
        lines = lines_of(reason(error))
        whole = [line.encode(errors="replace").decode() for line in lines]
        return Validation(
            faults=whole, job=None, messages=stored_messages([line for line in lines if line in whole])
        )
    warnings = REGISTRY.warnings(spec)
    return Validation(
        faults=[], job=_shortest(spec), warnings=[*warnings], messages=stored_messages(warnings)
    )


def _content(text: str) -> object:
    text = text.lstrip("\N{BYTE ORDER MARK}")
    return whole_characters(parse_job_text(text, most_values=MOST_VALUES, tags=False), msg("the text"))


def _small_file(book: JobBook, reference: str) -> bytes:
    key = Upload.of(reference).key
    if (info := book.store.stat(key)) is None:
        raise BadInputError(msg("{reference}: the project has no such upload", reference=reference))
    if info.size > MOST_READ_BYTES:
        raise BadInputError(
            msg(
                "{name}: it is over {most_read_bytes:,} bytes",
                name=Upload.of(reference).name,
                most_read_bytes=MOST_READ_BYTES,
            )
        )
    return book.store.get(key)


def _shortest(spec: JobSpec) -> Json:
    whole, short = spec.model_dump(mode="json"), spec.model_dump(mode="json", exclude_defaults=True)
    try:
        return short if REGISTRY.parse(short).model_dump(mode="json") == whole else whole
    except BadInputError:
        return whole


def _preview(content: object, book: JobBook) -> TargetPreview:
    spec = only_uploads(REGISTRY.parse({"kind": "target", "target": content})).pinned(book)
    assert isinstance(spec, TargetSpec)
    if sum(info.size for info in stored_uploads(book, spec)) > MOST_READ_BYTES:
        raise TooLargeError(
            msg(
                "the target's files are over {most_read_bytes:,} bytes; submit a `target` job",
                most_read_bytes=MOST_READ_BYTES,
            )
        )
    target = load_target(spec.target, book.store)
    period_s = np.union1d(_PREVIEW_PERIODS_S, [*target.corners_s, target.period_range_s[0]])
    period_s = period_s[target.covers(period_s) & (period_s <= max(10, target.period_range_s[0]))]
    summary, warnings = describe_target(target), [*REGISTRY.warnings(spec), *target.notes]
    return TargetPreview(
        period_s=period_s.tolist(),
        sa_g=target.sa_g(period_s).tolist(),
        sd_m=None if target.reduced else target.sd_m(period_s).tolist(),
        summary=summary,
        warnings=[*warnings],
        messages=stored_messages([warnings, summary]),
    )
