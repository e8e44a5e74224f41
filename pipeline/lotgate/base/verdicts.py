"""The words for what a plan decides, and for what becomes of a lot. Arrays hold a word's place in its tuple."""

RECORDED = ("accept", "reject", "continue")
"""The verdicts that the lots file can have on record."""
VERDICTS = (*RECORDED, "invalid")
ACCEPT, REJECT, CONTINUE, INVALID = range(len(VERDICTS))
DISPOSITIONS = ("testing", "release", "hold", "scrapped", "waived", "retested", "void")
INSPECTIONS = NORMAL, TIGHTENED, REDUCED = ("normal", "tightened", "reduced")
LIMIT_METHODS = ("chi_square", "stagewise", "barlow_proschan", "binomial", "anytime")
