"""Where a .model3 file holds the texts that users read. The translation script reads this too."""

TEXT_KEYS = frozenset(
    {"model_name", "component_description", "description", "help", "ALG_DESC", "SHORT_DESCRIPTION"}
)
