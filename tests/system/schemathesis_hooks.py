"""Random bytes are never an image and random options rarely go together, so on its own Schemathesis would see only
errors. This gives every other valid case a real image and options that work."""

import itertools
import re

import schemathesis
from schemathesis.generation import GenerationMode

IMAGE = "P1 9 6 010000000 011111001 010001010 010101000 011111011 100000011"
REQUIRED = {"magnify": {"scale": "1.5"}, "rotate": {"degrees": 30}, "paths": {"pairs": "1,1,5,4"}}
INDEPENDENT = {"method", "on_loss", "width", "render", "format", "connectivity", "foreground", "min_area", "canvas"}
INDEPENDENT |= {"mode", "dpr", "trim", "v"}
turns = itertools.cycle([True, False])


@schemathesis.hook
def before_call(_context, case, _options):
    is_valid = case.meta is not None and case.meta.generation.mode == GenerationMode.POSITIVE
    # A time limit of a few milliseconds is rightly answered with 503, or not, as the machine's load decides. That
    # holds for a case that is invalid in another part too, since the time may pass before that part is read.
    if case.query and re.fullmatch("[1-9][0-9]{0,3}", str(case.query.get("time_limit_ms"))):
        del case.query["time_limit_ms"]
    if case.method.upper() != "POST" or not is_valid or next(turns):
        return
    route = case.path.split("/")[2]
    case.query = {name: value for name, value in (case.query or {}).items() if name in INDEPENDENT}
    case.query |= REQUIRED.get(route, {})
    if route == "compare":
        case.body = {"image": IMAGE, "other": IMAGE}
    else:
        case.body = {"image": IMAGE} if case.media_type in ("multipart/form-data", "application/json") else IMAGE
