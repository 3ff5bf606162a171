"""What every table of the study file has in common."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationInfo


def _beside_study(path: Path, info: ValidationInfo) -> Path:
    folder: Path = (info.context or {}).get("folder", Path.cwd())
    # A study written on Windows should open anywhere.
    return folder / Path(str(path).replace("\\", "/")).expanduser()


InputPath = Annotated[Path, AfterValidator(_beside_study)]


def upper(text: Any) -> Any:
    """A code as typed, in its one spelling."""
    return text.strip().upper() if isinstance(text, str) else text


class Section(BaseModel):
    """A table of the study file. Unknown keys are errors."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )
