"""The order of the parameters under Advanced, which is the same in every dialog."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition

from ..results.compatibility import ADVANCED
from .values import Definitions

_OWN = "*"  # whatever is not listed: an algorithm's own options, as it orders them
_TOPICS = (
    "MODEL MODEL_FILE SECONDARY_MODEL THRESHOLDS",
    _OWN,
    "ZONES ZONE_FIELD BARRIERS",
    "SEED PATHS SNAP",
    "MAX_NEIGHBOURS MIN_NEIGHBOURS SEARCH_RADIUS MAX_PER_SECTOR",
    "MIN_VALUE MAX_VALUE TAIL",
    "LOWER_FIELD UPPER_FIELD PRIOR_INPUT PRIOR_FIELDS",
    "ERROR_FIELD ERROR_METHOD",
    "STRING_FIELD STRING_CORRECTION MAX_PER_STRING WEIGHTS_AT WEIGHTS_Z",
    "CLIP TARGETS TEMPLATE TARGET_CRS CELL_SIZE_DEGREES",
    "Z_FIELD GEOMETRY_Z SECONDARY_Z_FIELD Z_MIN Z_STEP Z_COUNT",
    "DIP DIP_TOLERANCE VERTICAL_BANDWIDTH VERTICAL_LAG",
    "WEIGHT_FIELD DUPLICATES NON_DETECTS MISSING_VALUE",
    "ADD_LAYOUT",
)
_RANKS = {name: rank for rank, name in enumerate(" ".join(_TOPICS).split())}


def in_dialog_order(definitions: Definitions) -> Definitions:
    """The main parameters, the advanced ones by topic, then the outputs.

    The batch dialog, the model designer and qgis_process follow this order too.
    """

    def place(definition: QgsProcessingParameterDefinition) -> tuple[bool, int]:
        rank = _RANKS.get(definition.name(), _RANKS[_OWN])
        return definition.isDestination(), rank if definition.flags() & ADVANCED else -1

    return sorted(definitions, key=place)
