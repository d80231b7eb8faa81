"""The parts of the OpenAPI schema that the routes' signatures do not give: job kinds, and problems."""

from fastapi import FastAPI
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from ivme_jobs.objects import Json
from ivme_services.gateway.problems import MEDIA_TYPE, Problem
from ivme_services.registry import REGISTRY

_REFERENCE = "#/components/schemas/{model}"
_MODELS: list[type[BaseModel]] = [Problem, *(kind.spec for kind in REGISTRY)]
_PLACES, _SCHEMA = models_json_schema([(model, "validation") for model in _MODELS], ref_template=_REFERENCE)
_KINDS = {kind.name: _PLACES[kind.spec, "validation"]["$ref"] for kind in REGISTRY}

JOB_BODY = {
    "required": True,
    "content": {
        "application/json": {
            "schema": {
                "oneOf": [{"$ref": reference} for reference in _KINDS.values()],
                "discriminator": {"propertyName": "kind", "mapping": _KINDS},
            },
            "example": {
                "kind": "spectra",
                "records": {"path": "upload:<sha256>/records.zip"},
                "periods": [0.1, 0.2, 1.0],
                "damping": [0.05],
            },
        }
    },
}
RECORDS_BODY = {
    "required": True,
    "content": {
        "application/json": {
            "schema": {"$ref": _REFERENCE.format(model="RecordSource")},
            "example": {"path": "upload:<sha256>/records.zip"},
        }
    },
}
TARGET_BODY = {
    "required": True,
    "content": {
        "application/json": {
            "schema": {"$ref": _REFERENCE.format(model="TargetSpec/properties/target")},
            "example": {"code": "tbdy2018", "ss": 1.09, "s1": 0.3, "site_class": "ZC"},
        }
    },
}
PROBLEMS: dict[int | str, Json] = {
    status: {
        "description": description,
        "content": {MEDIA_TYPE: {"schema": {"$ref": _REFERENCE.format(model="Problem")}}},
    }
    for status, description in (("4XX", "Refused"), ("5XX", "Failed; after 503, try again"))
}


def body_of(model: type[BaseModel]) -> Json:
    """Describe a body that its route reads and checks itself."""
    return {"required": True, "content": {"application/json": {"schema": model.model_json_schema()}}}


def complete_schema(app: FastAPI) -> None:
    """Call it once every route is there."""
    generate = app.openapi

    def openapi() -> Json:
        whole = generate()
        whole["components"]["schemas"].update(_SCHEMA["$defs"])
        return whole

    app.openapi = openapi  # type: ignore[method-assign]
