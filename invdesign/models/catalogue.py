"""The models, by the names that users give."""

from invdesign.errors import InputError
from invdesign.models.closed_form import PAPER, POINT
from invdesign.models.fullwave.model import FULLWAVE
from invdesign.models.signature import Model
from invdesign.text import suggest

MODELS = {model.name: model for model in (FULLWAVE, PAPER, POINT)}


def model_named(name: str) -> Model:
    """Letter case, spaces and hyphens do not matter."""
    name = str(name)[:100]
    if model := MODELS.get("".join(filter(str.isalnum, name.casefold()))):
        return model
    raise InputError(f"--model: unknown model {name!r}{suggest(name, MODELS)}; choose from {', '.join(MODELS)}")
