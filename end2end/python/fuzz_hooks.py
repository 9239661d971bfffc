"""Keeps schemathesis from handing Postern a place outside the test to call."""

import re

import schemathesis

PLACES = re.compile(
    r"https?:|smtps?:|google|github|microsoft|facebook|apple|discord", re.IGNORECASE
)


@schemathesis.hook
def filter_case(_: schemathesis.HookContext, case: schemathesis.Case) -> bool:
    # URL parsers skip tabs and line ends.
    sent = re.sub(r"\\[tnr]", "", repr([case.path_parameters, case.query, case.body]))
    return PLACES.search(sent) is None
