"""The kinds of vehicle that roads tell apart."""

import math
from dataclasses import dataclass

from georoute.common.errors import InputError

MODES = ("car", "truck", "bike", "foot")
_USUAL_HEIGHT_AND_WEIGHT = {"car": (1.9, 2.0), "truck": (3.8, 12.0)}
# A car, a van, a light, a rigid and an articulated truck, each up to this many tonnes.
_WIDTH_AND_LENGTH_BY_WEIGHT = {
    2.5: (1.8, 4.8),
    3.5: (2.0, 6.0),
    7.5: (2.3, 7.5),
    26: (2.5, 10.0),
    math.inf: (2.55, 16.5),
}


@dataclass(frozen=True, order=True)
class Profile:
    """What decides which roads a vehicle may use."""

    mode: str
    height_m: float
    weight_t: float

    @classmethod
    def named(cls, mode: str, height_m: float | None = None, weight_t: float | None = None) -> "Profile":
        mode = str(mode).strip().lower()
        if mode not in MODES:
            raise InputError(f"There is no profile {mode!r}. Choose from {', '.join(MODES)}.")
        for name, size in (("height_m", height_m), ("weight_t", weight_t)):
            if size is not None and not 0 < size < math.inf:
                raise InputError(f"{name} must be above 0, not {size}.")
        usual_height, usual_weight = _USUAL_HEIGHT_AND_WEIGHT.get(mode, (0.0, 0.0))
        return cls(mode, float(height_m or usual_height), float(weight_t or usual_weight))

    @property
    def motorised(self) -> bool:
        return self.mode in ("car", "truck")

    @property
    def width_m(self) -> float:
        return self._outline[0]

    @property
    def length_m(self) -> float:
        return self._outline[1]

    @property
    def _outline(self) -> tuple[float, float]:
        if not self.motorised:
            return 0.0, 0.0
        return next(size for heaviest, size in _WIDTH_AND_LENGTH_BY_WEIGHT.items() if self.weight_t <= heaviest)

    def __str__(self) -> str:
        if self.mode != "truck" and self == Profile.named(self.mode):
            return self.mode
        return f"{self.mode} of {self.height_m:g} m and {self.weight_t:g} t"
