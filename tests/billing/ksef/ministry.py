"""The ministry's own files, which are used wherever they lie beside the checkout."""

import json
import re
from functools import cache
from pathlib import Path

from jsonschema import Draft4Validator, FormatChecker
from lxml import etree

from taryfikator.billing.ksef.xml.schema import compile_schema, shipped_schema

FOLDER = Path(__file__).resolve().parents[4] / "shared/ksef"
IS_THERE = FOLDER.is_dir()


@cache
def invoice_schema():
    return compile_schema(FOLDER / "xsd") if IS_THERE else shipped_schema()


@cache
def _receipt_schema():
    return etree.XMLSchema(file=str(FOLDER / "xsd/upo-v4-3.xsd"))


def check_receipt(content):
    if IS_THERE:
        _receipt_schema().assertValid(etree.fromstring(content))


@cache
def _api():
    def with_nulls(node):
        """OpenAPI 3.0's `nullable`, in plain JSON Schema."""
        return {"anyOf": [{"type": "null"}, node]} if node.pop("nullable", None) is True else node

    [path] = FOLDER.glob("open-api*.json")
    return json.loads(path.read_text(encoding="utf-8"), object_hook=with_nulls)


def _check_value(value, schema):
    Draft4Validator(schema | {"components": _api()["components"]}, format_checker=FormatChecker()).validate(
        value
    )


def _check_body(described, content_type, body):
    if not described.get("content"):
        assert not body
        return
    schema = described["content"][content_type.partition(";")[0]]["schema"]
    _check_value(json.loads(body) if "json" in content_type else body.decode(), schema)


def check_exchange(request, reply):
    """Raises unless the OpenAPI description allows both."""
    if not IS_THERE:
        return
    paths = _api()["paths"]
    patterns = {path: re.sub(r"\{(\w+)\}", r"(?P<\1>[^/]+)", path) for path in paths}
    path = min(
        (one for one in paths if re.fullmatch(patterns[one], request.path)), key=lambda one: one.count("{")
    )
    operation = paths[path][request.method.lower()]
    given = {
        "path": re.fullmatch(patterns[path], request.path).groupdict(),
        "query": request.query,
        "header": request.headers,
    }
    parameters = operation.get("parameters", [])
    assert set(request.query) <= {one["name"] for one in parameters}
    for one in parameters:
        value = given[one["in"]].get(one["name"])
        assert value is not None or not one.get("required")
        if value is not None:
            _check_value(int(value) if one["schema"].get("type") == "integer" else value, one["schema"])
    assert bool(operation.get("security")) == ("Authorization" in request.headers)
    _check_body(operation.get("requestBody", {}), request.headers.get("Content-Type", ""), request.body)
    # The description does not list what a broken server says.
    if reply.status < 500:
        _check_body(operation["responses"][str(reply.status)], reply.content_type, reply.body)
