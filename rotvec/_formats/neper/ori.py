"""Neper's .ori: a plain table of bare numbers, for P = -1."""

from ..._files.contract import Request
from ..._options import option


def _is_ori(request: Request) -> bool:
    return request.source.suffix == ".ori"


def likely_form(request: Request, width: int) -> str | None:
    is_default = _is_ori(request) and width == 3
    return f"'gibbs' with {option('P=-1', '--input-P -1')} for Neper's default" if is_default else None


def warn_of_sign(request: Request) -> None:
    if _is_ori(request) and request.P is None and request.usual_P == 1:
        request.warn(
            "read with P = +1; Neper's files have P = -1, "
            f"so give {option('P=-1', '--input-P -1')} if it is one"
        )
