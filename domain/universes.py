"""Universes and market segments: the lists that indices are drawn from."""

TOPIX = "topix"
TOPIX_FAMILY = (TOPIX, "topix-core30", "topix-100", "topix-500", "topix-1000")
SEGMENT_UNIVERSES = ("standard", "growth")
UNIVERSES = (*TOPIX_FAMILY, "reit", *SEGMENT_UNIVERSES)

# The segments since April 2022, then the older ones. `other` is ETFs, PRO issues and the like.
MARKETS = (
    *("prime", "standard", "growth", "reit"),
    *("first", "second", "mothers", "jasdaq", "jasdaq-standard", "jasdaq-growth", "other"),
)

# The universes that each of JPX's size classes belongs to. `none` is outside TOPIX.
SIZE_CLASSES: dict[str, tuple[str, ...]] = {
    "core30": TOPIX_FAMILY,
    "large70": (TOPIX, "topix-100", "topix-500", "topix-1000"),
    "mid400": (TOPIX, "topix-500", "topix-1000"),
    "small1": (TOPIX, "topix-1000"),
    "small2": (TOPIX,),
    "none": (),
}
